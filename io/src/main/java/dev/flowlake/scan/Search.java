package dev.flowlake.scan;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.flowlake.batch.Batch;
import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileTotals;
import dev.flowlake.delta.Scan;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.index.ColumnPath;
import dev.flowlake.parquet.ParquetReader;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.UnreadableFileException;
import dev.flowlake.table.DataFileReader;
import dev.flowlake.table.Days;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.beam.sdk.annotations.Internal;

/** Finds the rows of one version of a table that pass a filter, in as few files as it can. */
@Internal
public final class Search {
  /** How many data files are read from S3 at once. Each reader holds up to 32 MB of pages. */
  private static final int S3_READERS = 8;

  private final Table table;
  private final Snapshot snapshot;
  private final TableShape shape;
  private final List<Condition> conditions;
  private final Set<String> testedColumns;

  private record Candidate(DataFile file, long start) {}

  /**
   * Prepares a search.
   *
   * @throws dev.flowlake.error.FlowlakeException if the table has no column for a part of the
   *     filter
   */
  public Search(Table table, Snapshot snapshot, Filter filter) {
    this.table = table;
    this.snapshot = snapshot;
    this.shape = TableProperties.shape(snapshot);
    this.conditions = filter.conditions(shape);
    this.testedColumns =
        conditions.stream()
            .flatMap(condition -> condition.columns().stream())
            .map(ColumnPath::top)
            .collect(toSet());
  }

  public TableShape shape() {
    return shape;
  }

  public long version() {
    return snapshot.version();
  }

  public Plan plan() throws IOException {
    FileTotals all = snapshot.scan().withoutStatistics().totals();
    LongAdder inPartitions = new LongAdder();
    Scan inBounds =
        snapshot
            .scan()
            .onDays(this::mayMatchOnDays)
            .where(
                file -> {
                  if (!mayMatch(FileFacts.ofPartition(shape, file))) {
                    return false;
                  }
                  inPartitions.increment();
                  return mayMatch(FileFacts.of(shape, file, testedColumns));
                });
    List<Candidate> candidates = new ArrayList<>();
    IndexedScan.Counts index =
        new IndexedScan(table, shape, wantedAddresses())
            .forEach(inBounds, file -> candidates.add(new Candidate(file, start(file))));
    return new Plan(
        candidates.stream()
            .sorted(
                Comparator.comparingLong(Candidate::start)
                    .thenComparing(candidate -> candidate.file().uri()))
            .map(Candidate::file)
            .toList(),
        all.bytes(),
        (int) all.files() - inPartitions.intValue(),
        inPartitions.intValue() - index.skipped() - candidates.size(),
        index.skipped(),
        index.withoutIndex(),
        index.damagedSegments());
  }

  /** No row of the file is earlier than this, in microseconds. */
  long start(DataFile file) {
    return FileFacts.of(shape, file, Set.of(TimeCondition.TIME.top()))
                .extent(TimeCondition.TIME)
                .least()
            instanceof Long start
        ? start
        : Long.MIN_VALUE;
  }

  private boolean mayMatchOnDays(long first, long last) {
    return !Days.followEventTime(shape)
        || conditions.stream()
            .allMatch(
                condition ->
                    !(condition instanceof TimeCondition time) || time.overlapsDays(first, last));
  }

  private boolean mayMatch(FileFacts file) {
    return conditions.stream().allMatch(condition -> condition.mayMatch(file));
  }

  List<WantedAddresses> wantedAddresses() {
    return conditions.stream()
        .filter(AddressCondition.class::isInstance)
        .map(condition -> ((AddressCondition) condition).wanted())
        .toList();
  }

  /**
   * Hands over the matching rows of a plan's files, in their order, until the receiver answers
   * false. A batch lacks the columns that its file is too old to have.
   */
  public void read(Plan plan, Collection<String> columns, Predicate<Batch> receiver)
      throws IOException {
    InOrder.<DataFile, Batch>run(
        plan.files(), readers(), (file, out) -> read(file, columns, out), receiver);
  }

  int readers() {
    return threads(table, S3_READERS);
  }

  void read(DataFile file, Collection<String> columns, Consumer<Batch> out) throws IOException {
    try {
      readPassing(file, columns, out);
    } catch (NoSuchFileException | UnreadableFileException failure) {
      throw DataFileReader.unreadable(table, file, failure);
    }
  }

  /** Tests the filter's columns alone, and reads the others only where a row passes. */
  private void readPassing(DataFile file, Collection<String> columns, Consumer<Batch> out)
      throws IOException {
    ParquetReader parquet = DataFileReader.open(table, file);
    ParquetReader full = parquet.again();
    DataFileReader shown = new DataFileReader(full, shape, file, columns);
    DataFileReader tested = new DataFileReader(parquet, shape, file, testedColumns);
    List<Condition.Tester> testers = conditions.stream().map(Condition::open).toList();
    long start = 0;
    for (Batch batch = tested.next();
        batch != null && !Thread.currentThread().isInterrupted();
        batch = tested.next()) {
      int[] rows = passing(batch, testers);
      if (rows.length > 0) {
        full.skipTo(start);
        out.accept(requireNonNull(shown.next()).take(rows, rows.length));
      }
      start += batch.size();
    }
  }

  private static int[] passing(Batch batch, List<Condition.Tester> testers) {
    IntStream rows = IntStream.range(0, batch.size());
    for (Condition.Tester tester : testers) {
      rows = rows.filter(tester.of(batch));
    }
    return rows.toArray();
  }

  static int threads(Table table, int forS3) {
    return Locations.isS3(table.location()) ? forS3 : Runtime.getRuntime().availableProcessors();
  }
}
