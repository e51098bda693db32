package dev.flowlake.ledger;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.NoSuchFileException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * The ledger's files in a table. None ever changes, so the last few that were used stay in memory.
 */
@Internal
public final class LedgerFiles {
  /** All that is ours in a table, beside its data. VACUUM passes over this folder. */
  public static final String OWN_FOLDER = "_flowlake";

  private static final int CACHED_SEGMENTS = 10;
  private static final int RANDOM_BITS = 20;
  private static final Pattern MANIFEST = Pattern.compile("manifest-(\\d+)\\.json");
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Storage storage;
  private final String table;
  private final Map<String, Cached> cache = new LinkedHashMap<>(16, 0.75f, true);

  /**
   * A segment's file, and its entries until the collector next finds them unused. They take over
   * ten times the room, and a lake has a cache for each table.
   */
  private record Cached(byte[] content, WeakReference<NavigableMap<String, LedgerEntry>> entries) {}

  public LedgerFiles(Storage storage, String table) {
    this.storage = storage;
    this.table = table;
  }

  public String folder() {
    return Locations.child(table, OWN_FOLDER + "/ledger");
  }

  /** The ledger of a table that has read nothing. */
  public Ledger empty() {
    return empty(0);
  }

  /** An empty ledger whose next version is above {@code version}. */
  public Ledger empty(long version) {
    return new Ledger(this, version, Manifest.EMPTY);
  }

  public Ledger open(long version) throws IOException {
    String location = manifestLocation(version);
    try {
      return new Ledger(this, version, JSON.readValue(storage.read(location), Manifest.class));
    } catch (NoSuchFileException | JsonProcessingException gone) {
      throw lost(location);
    }
  }

  /**
   * The versions of the last manifest that was written and of its rivals, whether or not a commit
   * names them. Empty if there is no manifest.
   */
  public List<Long> newestVersions() throws IOException {
    NavigableSet<Long> versions = new TreeSet<>();
    for (StoredFile file : storage.list(folder()).files()) {
      Matcher name = MANIFEST.matcher(file.name());
      if (name.matches()) {
        versions.add(Long.valueOf(name.group(1)));
      }
    }
    return versions.isEmpty()
        ? List.of()
        : List.copyOf(versions.tailSet(versions.last() >> RANDOM_BITS << RANDOM_BITS));
  }

  /** The error for a table whose rows and ledger may disagree. */
  public FlowlakeException needsRepair(String cause) {
    return new FlowlakeException(
        "Cannot tell which files %s has read: %s. Run `flowlake repair %s` to rebuild its ledger from its rows."
            .formatted(table, cause, table));
  }

  private FlowlakeException lost(String location) {
    return needsRepair("the ledger's file " + Locations.name(location) + " is missing or damaged");
  }

  public String manifestLocation(long version) {
    return Locations.child(folder(), "manifest-" + version + ".json");
  }

  /** Stores a manifest under a version that is above {@code after} and that no rival has. */
  Ledger write(Manifest manifest, long after) throws IOException {
    byte[] content = JSON.writeValueAsBytes(manifest);
    while (true) {
      long version =
          (((after >> RANDOM_BITS) + 1) << RANDOM_BITS)
              | ThreadLocalRandom.current().nextInt(1 << RANDOM_BITS);
      if (storage.createIfAbsent(manifestLocation(version), content)) {
        return new Ledger(this, version, manifest);
      }
    }
  }

  Manifest.Segment write(List<LedgerEntry> sorted) throws IOException {
    String name = UUID.randomUUID() + ".parquet";
    byte[] content = SegmentFormat.encode(sorted);
    storage.write(Locations.child(folder(), name), content);
    NavigableMap<String, LedgerEntry> entries = new TreeMap<>();
    Totals totals = Totals.NONE;
    for (LedgerEntry entry : sorted) {
      entries.put(entry.location(), entry);
      totals = totals.plus(Totals.of(entry));
    }
    remember(name, content, entries);
    return new Manifest.Segment(name, entries.firstKey(), totals);
  }

  /** A segment's entries by location. The caller leaves the map as it is. */
  NavigableMap<String, LedgerEntry> read(Manifest.@Nullable Segment segment) throws IOException {
    if (segment == null) {
      return Collections.emptyNavigableMap();
    }
    Cached cached = recall(segment.name());
    NavigableMap<String, LedgerEntry> entries = cached == null ? null : cached.entries().get();
    if (entries == null) {
      String location = Locations.child(folder(), segment.name());
      byte[] content = cached == null ? fetch(location) : cached.content();
      try {
        entries = SegmentFormat.decode(content);
      } catch (UnreadableFileException damaged) {
        throw lost(location);
      }
      remember(segment.name(), content, entries);
    }
    return entries;
  }

  private byte[] fetch(String location) throws IOException {
    try {
      return storage.read(location);
    } catch (NoSuchFileException gone) {
      throw lost(location);
    }
  }

  private synchronized @Nullable Cached recall(String name) {
    return cache.get(name);
  }

  private synchronized void remember(
      String name, byte[] content, NavigableMap<String, LedgerEntry> entries) {
    cache.put(name, new Cached(content, new WeakReference<>(entries)));
    if (cache.size() > CACHED_SEGMENTS) {
      cache.remove(cache.keySet().iterator().next());
    }
  }
}
