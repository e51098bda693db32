package dev.flowlake.maintenance.repair;

import static java.util.Objects.requireNonNull;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.delta.History;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.LedgerEdit;
import dev.flowlake.ledger.LedgerEntry;
import dev.flowlake.ledger.Move;
import dev.flowlake.maintenance.SourceRows;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.source.FileReport;
import dev.flowlake.source.LogKey;
import dev.flowlake.source.RangeNames;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a ledger from a table's rows: a file has been read if a row names it. What is left of the
 * old ledger adds what rows cannot say: rejects, the versions of files, and the files whose rows
 * another engine deleted on purpose, which stay read.
 */
final class LedgerRebuild {
  private final Table table;
  private final TableState state;
  private final Snapshot snapshot;
  private final int sourcesPerPass;
  private final LedgerEdit edit;

  /**
   * The least and the greatest source in each data file, so that a later pass can skip the file. If
   * the files are too many for this, the others go by their statistics.
   */
  private final Map<String, List<String>> ranges = new HashMap<>();

  /** The sources of the rows that a rollback took away; null if it may be any. */
  private @Nullable Set<String> rolledBack = new HashSet<>();

  private long rowsKeptOut;
  private long rowsToReadAgain;
  private boolean knowsAllRows;

  LedgerRebuild(Table table, TableState state, int sourcesPerPass) throws IOException {
    this.table = table;
    this.state = state;
    this.snapshot = requireNonNull(state.snapshot());
    this.sourcesPerPass = sourcesPerPass;
    this.edit = state.ledger().edit();
  }

  LedgerEdit ledger() throws IOException {
    Ledger named = namedLedger();
    Ledger old = named.readablePart();
    knowsAllRows = named.version() > 0 && old.manifest().equals(named.manifest());

    // RESTORE puts back the table's old properties with its old rows. That undoes an expiry, so
    // the floor comes from the properties. It does not move any log back, so the ledger's moves
    // count too.
    long floor = TableProperties.floor(snapshot.properties());
    List<Move> moves =
        Stream.concat(
                named.manifest().moves().stream(),
                TableProperties.moves(snapshot.properties()).stream())
            .distinct()
            .sorted(Comparator.comparingLong(Move::at))
            .toList();
    moves.forEach(edit::note);

    findRolledBack(old, moves);
    PositionsInRows.restore(table, state, named.positions(), this::keepsItsRows, edit.positions());
    Map<String, Long> belowFloor = carryOver(old, floor);
    NavigableMap<String, SourceRows> sources = sourcesAfter("", moves);
    while (!sources.isEmpty()) {
      for (Map.Entry<String, SourceRows> source : sources.entrySet()) {
        String location = source.getKey();
        LedgerEntry held = old.entry(location);
        edit.put(entry(location, source.getValue(), held));
        if (held != null && !held.isOfBeamRows()) {
          count(held, -1);
          rowsKeptOut += Math.max(0, held.report().rows() - source.getValue().rows());
        }
        belowFloor.remove(location);
      }
      sources = sourcesAfter(sources.lastKey(), moves);
    }

    // These files have lost rows that had not expired. Ingest skips files below the floor, so the
    // floor is lowered to let them be read again.
    for (long time : belowFloor.values()) {
      floor = Math.min(floor, time);
    }
    edit.raiseFloor(Instant.ofEpochMilli(floor));
    return edit;
  }

  /** What {@link #ledger} found. */
  Repair.Summary summary() {
    return new Repair.Summary(true, false, rowsKeptOut, knowsAllRows ? rowsToReadAgain : null, 0);
  }

  private Ledger namedLedger() throws IOException {
    OptionalLong version = snapshot.ledgerVersion();
    try {
      return version.isEmpty()
          ? table.ledgerFiles().empty()
          : table.ledgerFiles().open(version.getAsLong());
    } catch (FlowlakeException lost) {
      return table.ledgerFiles().empty();
    }
  }

  private void findRolledBack(Ledger old, List<Move> moves) throws IOException {
    Set<String> sources = new HashSet<>();
    rolledBack = old.manifest().tableId().equals(snapshot.id()) ? sources : null;
    History history = table.delta().history();
    for (StoredFile commit : snapshot.scan().changesSince(old.manifest().builtOn()).commits()) {
      if (rolledBack != null && history.read(commit).rollsBack()) {
        try {
          for (DataFile removed : removedBy(commit, history)) {
            if (sources.size() > sourcesPerPass) {
              rolledBack = null;
              return;
            }
            sources.addAll(
                SourceRows.of(table, state.shape(), removed, moves, Long.MIN_VALUE).keySet());
          }
        } catch (NoSuchFileException vacuumed) {
          rolledBack = null;
        }
      }
    }
  }

  /** A list, so that the commit's file is not held open while each data file is read. */
  private static List<DataFile> removedBy(StoredFile commit, History history) throws IOException {
    List<DataFile> removed = new ArrayList<>();
    history.forEachChange(
        commit,
        change -> {
          if (change.isRemoval()) {
            removed.add(change.file());
          }
        });
    return removed;
  }

  /** Whether no rollback took rows of this stream away. */
  private boolean keepsItsRows(String stream) {
    return rolledBack != null
        && rolledBack.stream()
            .filter(RangeNames::isStream)
            .map(RangeNames::sourceOf)
            .noneMatch(stream::equals);
  }

  /** Whether a file that has no row left lost them to a rollback, and not to a DELETE. */
  private boolean isRolledBack(LedgerEntry entry) {
    return rolledBack == null || rolledBack.contains(entry.location());
  }

  /**
   * Adds an entry's rows to the summary's count of missing rows. A sign of -1 takes them off again,
   * once they are found.
   */
  private void count(LedgerEntry entry, int sign) {
    if (isRolledBack(entry)) {
      rowsToReadAgain += sign * entry.report().rows();
    } else {
      rowsKeptOut += sign * entry.report().rows();
    }
  }

  /**
   * Copies the old entries with a count of no rows; the caller then corrects those whose rows it
   * finds. An entry whose rows a rollback took away is left out, so that its file is read again. If
   * an expiry was undone, entries without rows are left out too. Gives the time of each file that
   * is to be read again although it is below the floor.
   */
  private Map<String, Long> carryOver(Ledger old, long floor) throws IOException {
    Map<String, Long> belowFloor = new HashMap<>();
    old.forEach(
        any -> true,
        entry -> {
          FileReport report = entry.report();
          long time = LogKey.millisForFloor(report.file());
          if (entry.isOfBeamRows()) {
            edit.put(SourceRows.NONE.countedIn(entry));
          } else if (report.rows() == 0) {
            if (old.manifest().floor() <= floor) {
              edit.put(entry);
            } else {
              knowsAllRows = false;
            }
          } else {
            count(entry, 1);
            if (!isRolledBack(entry)) {
              edit.put(SourceRows.NONE.countedIn(entry).ofAnyVersion());
            } else if (time < floor && Math.floorDiv(report.latest(), 1000) >= floor) {
              belowFloor.put(entry.location(), time);
            }
          }
        });
    return belowFloor;
  }

  /** The next sources in the order of their locations, as many as may be held at once. */
  private NavigableMap<String, SourceRows> sourcesAfter(String last, List<Move> moves)
      throws IOException {
    NavigableMap<String, SourceRows> sources = new TreeMap<>();
    state
        .scan()
        .forEach(
            file -> {
              List<String> range =
                  ranges.containsKey(file.id()) || !moves.isEmpty()
                      ? ranges.get(file.id())
                      : loggedRange(file);
              if (range != null
                  && (range.get(1).compareTo(last) <= 0
                      || (sources.size() == sourcesPerPass
                          && range.get(0).compareTo(sources.lastKey()) > 0))) {
                return;
              }
              NavigableMap<String, SourceRows> found =
                  new TreeMap<>(SourceRows.of(table, state.shape(), file, moves, Long.MIN_VALUE));
              if (ranges.size() < sourcesPerPass) {
                ranges.put(
                    file.id(),
                    found.isEmpty() ? List.of("", "") : List.of(found.firstKey(), found.lastKey()));
              }
              found
                  .tailMap(last, false)
                  .forEach((location, rows) -> sources.merge(location, rows, SourceRows::plus));
              while (sources.size() > sourcesPerPass) {
                sources.pollLastEntry();
              }
            });
    return sources;
  }

  /** Null unless the bounds are ASCII, for which Delta's order of text and Java's are the same. */
  private static @Nullable List<String> loggedRange(DataFile file) {
    FileStatistics statistics = FileStatistics.parse(file.statistics());
    List<String> column = List.of(StandardColumns.SOURCE_FILE);
    return statistics.hasNoNulls(column)
            && statistics.least(column, Scalar.STRING) instanceof String least
            && statistics.greatest(column, Scalar.STRING) instanceof String greatest
            && (least + greatest).chars().allMatch(letter -> letter < 0x80)
        ? List.of(least, greatest)
        : null;
  }

  private static LedgerEntry entry(String location, SourceRows found, @Nullable LedgerEntry old) {

    if (old != null && !old.report().isFailed() && (old.isOfBeamRows() || found.mayBelongTo(old))) {
      return found.countedIn(old);
    }
    StoredFile file = new StoredFile(location, 0, found.readAt(), LedgerEntry.ANY_VERSION);
    return new LedgerEntry(
        new FileReport(file, null, found.rows(), 0, 0, found.earliest(), found.latest()),
        "",
        found.readAt());
  }
}
