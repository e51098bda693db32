package dev.flowlake.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.delta.Scan;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.ForeignType;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.UnreadableFileException;
import dev.flowlake.table.DataFileReader;
import dev.flowlake.table.RowChanges;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableVersion;
import dev.flowlake.table.TimeRange;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * What a destination that holds an earlier version of a table must write to hold this one. A row is
 * a map of its boxed values that are not null. What {@code expire} removed counts as no change.
 */
@Internal
public final class ChangedRows {
  /** Which of the destination's rows give way to those of {@link #forEachRow}. */
  public enum Replaced {
    NONE,
    GROUPS,
    /** All that have not expired. */
    ALL
  }

  /** Writes the changes. It may be called a second time, after it was broken off. */
  public interface Writer<T> {
    T write(ChangedRows changes) throws IOException;
  }

  private final Table table;
  private final Snapshot snapshot;
  private final TableShape shape;
  private final RowGroup.Columns groupColumns;
  private final RowChanges changes;
  private final Replaced replaced;
  private final Set<RowGroup> groups = new LinkedHashSet<>();

  /** For each version, the groups that it changed. See {@link #findGroups}. */
  private final Map<Long, Map<RowGroup, Long>> sumsByCommit = new TreeMap<>();

  private ChangedRows(Table table, Snapshot snapshot, RowChanges changes) throws IOException {
    this.table = table;
    this.snapshot = snapshot;
    this.shape = TableProperties.shape(snapshot);
    this.groupColumns = RowGroup.Columns.of(shape.schema());
    this.changes = changes;
    Set<Long> removing = new HashSet<>();
    if (changes.areKnown()) {
      changes.forEach(
          change -> {
            if (change.isRemoval()) {
              removing.add(change.version());
            }
          });
    }
    replaced =
        !changes.areKnown() ? Replaced.ALL : removing.isEmpty() ? Replaced.NONE : Replaced.GROUPS;
    if (replaced == Replaced.GROUPS) {
      findGroups(removing);
    }
  }

  /**
   * Gives the writer the changes since a version. If they can no longer be told, it warns and gives
   * all rows.
   *
   * @param seen null to give all rows
   */
  public static <T> T since(
      @Nullable TableVersion seen,
      Table table,
      Snapshot now,
      Consumer<String> warnings,
      Writer<T> writer)
      throws IOException {
    if (seen != null) {
      RowChanges changes = RowChanges.since(seen, now);
      String lost = "its log no longer has that version";
      try {
        if (changes.areKnown()) {
          return writer.write(new ChangedRows(table, now, changes));
        }
      } catch (VacuumedException gone) {
        lost = "vacuum has deleted a file since";
      }
      warnings.accept(
          "Cannot tell what changed in %s after version %d, as %s. All its rows are exported again."
              .formatted(table.location(), seen.version(), lost));
    }
    return writer.write(new ChangedRows(table, now, RowChanges.since(null, now)));
  }

  /**
   * A reload copies the other rows of a data file into a new one. To tell those from changes, the
   * hashes of the rows that a commit adds and removes are summed for each group. Each commit is
   * judged alone, since a killed run may have written any version between the two.
   */
  private void findGroups(Set<Long> removing) throws IOException {
    changes.forEach(
        change -> {
          if (RowChanges.isExpiry(change)) {
            return;
          }
          boolean compares = removing.contains(change.version());
          Map<RowGroup, Long> sums =
              sumsByCommit.computeIfAbsent(change.version(), version -> new HashMap<>());
          read(
              change.file(),
              compares || groupColumns.names().isEmpty()
                  ? shape.schema().names()
                  : groupColumns.names(),
              batch -> {
                for (int row = 0; row < batch.size(); row++) {
                  long hash = compares ? hash(boxed(batch, row)) : 1;
                  sums.merge(
                      groupColumns.groupOf(batch, row),
                      change.isRemoval() ? -hash : hash,
                      (sum, more) -> sum + more == 0 ? null : sum + more);
                }
              });
        });
    sumsByCommit.values().forEach(sums -> groups.addAll(sums.keySet()));
  }

  private static long hash(Map<String, Object> row) {
    return UUID.nameUUIDFromBytes(ValueText.of(row).getBytes(UTF_8)).getLeastSignificantBits();
  }

  public TableSchema schema() {
    return shape.schema();
  }

  public RowGroup.Columns groupColumns() {
    return groupColumns;
  }

  public Replaced replaced() {
    return replaced;
  }

  /** The groups that changed, if {@link Replaced#GROUPS} are replaced. */
  public Set<RowGroup> groups() {
    return Collections.unmodifiableSet(groups);
  }

  /** The {@code event_time} before which rows have expired; null if none has. */
  public @Nullable Instant expiredBefore() {
    long micros = RowChanges.expiredBefore(snapshot);
    return micros == Long.MIN_VALUE
            || shape.schema().typeOf(StandardColumns.EVENT_TIME) != Scalar.TIMESTAMP
        ? null
        : (Instant) NumberColumn.box(Scalar.TIMESTAMP, micros);
  }

  /** The groups of the rows that are in the table though they are old enough to have expired. */
  public Set<RowGroup> lateGroups() throws IOException {
    long floor = RowChanges.expiredBefore(snapshot);
    List<String> columns = new ArrayList<>(groupColumns.names());
    columns.add(StandardColumns.EVENT_TIME);
    Set<RowGroup> late = new LinkedHashSet<>();
    Scan.Visitor<Batch> noteLate =
        batch -> {
          NumberColumn times = batch.numbers(StandardColumns.EVENT_TIME);
          for (int row = 0; times != null && row < batch.size(); row++) {
            if (!times.isNull(row) && times.values()[row] < floor) {
              late.add(groupColumns.groupOf(batch, row));
            }
          }
        };
    snapshot
        .scan()
        .where(file -> TimeRange.of(file).earliest() < floor)
        .forEach(file -> read(file, columns, noteLate));
    return late;
  }

  /** Shows the rows that the destination must gain, or hold in the place of those replaced. */
  public void forEachRow(Scan.Visitor<Map<String, Object>> visitor) throws IOException {
    forEachFile(file -> readRows(file, replaced == Replaced.GROUPS ? groups : null, visitor));
  }

  /** No fewer than the rows that {@link #forEachRow} shows. */
  public long mostRows() throws IOException {
    LongAdder rows = new LongAdder();
    forEachFile(file -> rows.add(file.rows().orElse(file.size())));
    return rows.sum();
  }

  /** Shows the rows that each group had before each change to it. Some it may still have. */
  public void forEachFormerRow(Scan.Visitor<Map<String, Object>> visitor) throws IOException {
    changes.forEach(
        change -> {
          Set<RowGroup> changed = sumsByCommit.getOrDefault(change.version(), Map.of()).keySet();
          if (change.isRemoval() && !changed.isEmpty()) {
            readRows(change.file(), changed, visitor);
          }
        });
  }

  private void forEachFile(Scan.Visitor<DataFile> visitor) throws IOException {
    if (replaced == Replaced.NONE) {
      changes.forEach(change -> visitor.visit(change.file()));
    } else if (replaced == Replaced.ALL) {
      snapshot.scan().forEach(visitor);
    } else if (!groups.isEmpty()) {
      snapshot.scan().where(mayHoldGroups()).forEach(visitor);
    }
  }

  private Predicate<DataFile> mayHoldGroups() {
    String column = groupColumns.time();
    NavigableSet<Long> times = new TreeSet<>();
    for (RowGroup group : groups) {
      Instant time = group.time();
      if (time == null) {
        return file -> true;
      }
      times.add(NumberColumn.unbox(Scalar.TIMESTAMP, time));
    }
    List<String> path = column == null ? List.of() : List.of(column);
    return file -> {
      FileStatistics statistics = FileStatistics.parse(file.statistics());
      return !(statistics.least(path, Scalar.TIMESTAMP) instanceof Long least
              && statistics.greatest(path, Scalar.TIMESTAMP) instanceof Long greatest)
          || !times.subSet(least, true, greatest, true).isEmpty();
    };
  }

  private void readRows(
      DataFile file, @Nullable Set<RowGroup> only, Scan.Visitor<Map<String, Object>> visitor)
      throws IOException {
    read(
        file,
        shape.schema().names(),
        batch -> {
          for (int row = 0; row < batch.size(); row++) {
            if (only == null || only.contains(groupColumns.groupOf(batch, row))) {
              visitor.visit(boxed(batch, row));
            }
          }
        });
  }

  private Map<String, Object> boxed(Batch batch, int row) {
    Map<String, Object> values = new LinkedHashMap<>();
    for (Field field : shape.schema().fields()) {
      Column column = batch.column(field.name());
      Object value = column == null ? null : column.get(row);
      if (value != null) {
        values.put(
            field.name(),
            field.type() instanceof ForeignType.Decimal ? new BigDecimal(value.toString()) : value);
      }
    }
    return values;
  }

  private void read(DataFile file, List<String> columns, Scan.Visitor<Batch> visitor)
      throws IOException {
    DataFileReader reader = reading(file, () -> new DataFileReader(table, shape, file, columns));
    while (true) {
      Optional<Batch> batch = reading(file, () -> Optional.ofNullable(reader.next()));
      if (batch.isEmpty()) {
        return;
      }
      visitor.visit(batch.get());
    }
  }

  private <T> T reading(DataFile file, RetryPolicy.Work<T> work) throws IOException {
    try {
      return work.run();
    } catch (NoSuchFileException | UnreadableFileException failure) {
      if (failure instanceof NoSuchFileException && replaced != Replaced.ALL) {
        throw new VacuumedException();
      }
      throw DataFileReader.unreadable(table, file, failure);
    }
  }

  private static final class VacuumedException extends IOException {
    private static final long serialVersionUID = 1;
  }
}
