package dev.flowlake.index;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.ledger.LedgerFiles;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.NewFile;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.SoftReference;
import java.nio.file.NoSuchFileException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.annotations.Internal;

/**
 * The segments of one table's address index, each of one day. No commit names them: a segment says
 * itself which data files it covers, and any other file is judged by its bloom filter, or read. So
 * the index is never wrong, only incomplete, and a segment may be written or deleted at any time.
 *
 * <p>Heads that have been read are kept while there is memory for them, so whoever keeps a table
 * open keeps its index open. Safe for many threads.
 */
@Internal
public final class Segments {
  private static final Pattern NAME =
      Pattern.compile("(\\d{4}-\\d\\d-\\d\\d)-[0-9a-f-]{36}\\.segment");
  private static final Pattern DAY = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");
  private static final long FIRST_DAY = LocalDate.of(0, 1, 1).toEpochDay();
  private static final long LAST_DAY = LocalDate.of(9999, 12, 31).toEpochDay();

  private final Storage storage;
  private final String folder;
  private final Map<StoredFile, SoftReference<Segment>> opened = new ConcurrentHashMap<>();

  public Segments(Storage storage, String table) {
    this.storage = storage;
    // They lie apart from the bloom filters, so that listing them takes few requests.
    this.folder = Locations.child(table, LedgerFiles.OWN_FOLDER + "/addresses");
  }

  public String folder() {
    return folder;
  }

  /** The columns of a table that hold addresses. */
  public static List<ColumnPath> addressColumns(TableShape table) {
    Roles roles = Roles.of(table);
    return SegmentColumns.ROLES.stream()
        .flatMap(role -> roles.in(table.schema(), role).stream())
        .toList();
  }

  /**
   * The day, as {@code 2026-01-31}, under which a data file is indexed: that of its partition, else
   * of its first row, else of its writing.
   */
  public static String dayOf(DataFile file) {
    String date = file.partition().get(StandardColumns.DATE);
    if (date != null && DAY.matcher(date).matches()) {
      return date;
    }
    long day =
        FileStatistics.parse(file.statistics(), Set.of(StandardColumns.EVENT_TIME))
                    .least(List.of(StandardColumns.EVENT_TIME), Scalar.TIMESTAMP)
                instanceof Long micros
            ? Math.floorDiv(micros, TimeUnit.DAYS.toMicros(1))
            : Math.floorDiv(file.modified(), TimeUnit.DAYS.toMillis(1));
    return LocalDate.ofEpochDay(Math.max(FIRST_DAY, Math.min(LAST_DAY, day))).toString();
  }

  /** The segments that there are now, by their day. */
  public NavigableMap<String, List<StoredFile>> list() throws IOException {
    NavigableMap<String, List<StoredFile>> days = new TreeMap<>();
    List<StoredFile> files = storage.list(folder).files();
    for (StoredFile file : files) {
      Matcher name = NAME.matcher(file.name());
      if (name.matches()) {
        days.computeIfAbsent(name.group(1), day -> new ArrayList<>()).add(file);
      }
    }
    opened.keySet().retainAll(new HashSet<>(files));
    return days;
  }

  /**
   * Reads a segment's head, unless that is kept.
   *
   * @throws NoSuchFileException if a newer segment has replaced it since it was listed
   * @throws UnreadableFileException if it is damaged or denied
   */
  public Segment open(StoredFile file) throws IOException {
    SoftReference<Segment> kept = opened.get(file);
    Segment segment = kept == null ? null : kept.get();
    if (segment == null) {
      segment = Segment.open((offset, length) -> read(file, offset, length), file.size());
      opened.put(file, new SoftReference<>(segment));
    }
    return segment;
  }

  private byte[] read(StoredFile file, long offset, int length) throws IOException {
    byte[] bytes = new byte[length];
    try (InputStream in = storage.open(file, offset, length)) {
      Segment.require(in.readNBytes(bytes, 0, length) == length);
    }
    return bytes;
  }

  /** Starts a segment under a fresh name. */
  public NewFile create(String day) throws IOException {
    return storage.create(Locations.child(folder, day + "-" + UUID.randomUUID() + ".segment"));
  }
}
