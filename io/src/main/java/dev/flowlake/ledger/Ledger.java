package dev.flowlake.ledger;

import dev.flowlake.error.FlowlakeException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** One version of a table's record of the files that it has read. It loads only what is asked. */
@Internal
public final class Ledger {
  final LedgerFiles files;
  private final long version;
  private final Manifest manifest;

  /** Takes entries one at a time. */
  @FunctionalInterface
  public interface Visitor {
    void visit(LedgerEntry entry) throws IOException;
  }

  Ledger(LedgerFiles files, long version, Manifest manifest) {
    this.files = files;
    this.version = version;
    this.manifest = manifest;
  }

  public long version() {
    return version;
  }

  public Manifest manifest() {
    return manifest;
  }

  /** A copy of the positions, which the caller may move. */
  public Positions positions() {
    return new Positions(manifest.positions());
  }

  public @Nullable LedgerEntry entry(String location) throws IOException {
    return find(List.of(location)).get(location);
  }

  /** The entries of those of these locations that have one. */
  public Map<String, LedgerEntry> find(Collection<String> locations) throws IOException {
    Map<String, LedgerEntry> found = new HashMap<>();
    Map<String, LedgerEntry> recent = files.read(locations.isEmpty() ? null : manifest.recent());
    for (String location : new TreeSet<>(locations)) {
      LedgerEntry entry = recent.get(location);
      if (entry == null) {
        entry = segment(Manifest.segmentOf(manifest.segments(), location)).get(location);
      }
      if (entry != null) {
        found.put(location, entry);
      }
    }
    return found;
  }

  /**
   * Shows the entries that are wanted, in the order of their locations.
   *
   * @param wanted a test of totals that holds for any sum with a wanted entry in it
   */
  public void forEach(Predicate<Totals> wanted, Visitor visitor) throws IOException {
    NavigableMap<String, LedgerEntry> recent = new TreeMap<>(files.read(manifest.recent()));
    List<Manifest.Segment> segments = manifest.segments();
    for (int place = 0; place < Math.max(1, segments.size()); place++) {
      Map<String, LedgerEntry> entries = new TreeMap<>();
      if (place < segments.size() && wanted.test(segments.get(place).totals())) {
        entries.putAll(segment(place));
      }
      Map<String, LedgerEntry> newer =
          place + 1 < segments.size() ? recent.headMap(segments.get(place + 1).first()) : recent;
      entries.putAll(newer);
      newer.clear();
      for (LedgerEntry entry : entries.values()) {
        if (wanted.test(Totals.of(entry))) {
          visitor.visit(entry);
        }
      }
    }
  }

  /** This ledger without the entries whose files are missing or damaged. Its totals stay. */
  public Ledger readablePart() throws IOException {
    List<Manifest.Segment> readable = new ArrayList<>();
    for (Manifest.Segment segment : manifest.segments()) {
      if (isReadable(segment)) {
        readable.add(segment);
      }
    }
    return new Ledger(
        files,
        version,
        new Manifest(
            manifest.tableId(),
            manifest.builtOn(),
            manifest.floor(),
            manifest.moves(),
            readable,
            isReadable(manifest.recent()) ? manifest.recent() : null,
            manifest.origins(),
            manifest.positions()));
  }

  private boolean isReadable(Manifest.@Nullable Segment segment) throws IOException {
    try {
      files.read(segment);
      return true;
    } catch (FlowlakeException lost) {
      return false;
    }
  }

  /** Starts the next version. This one stays as it is. */
  public LedgerEdit edit() throws IOException {
    return new LedgerEdit(this);
  }

  private NavigableMap<String, LedgerEntry> segment(int place) throws IOException {
    return files.read(manifest.segments().isEmpty() ? null : manifest.segments().get(place));
  }
}
