package dev.flowlake.maintenance.repair;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Layout;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.LedgerEdit;
import dev.flowlake.ledger.LedgerEntry;
import dev.flowlake.maintenance.DataFileBatches;
import dev.flowlake.maintenance.FileSizeTarget;
import dev.flowlake.maintenance.RollingWriter;
import dev.flowlake.schema.ColumnType;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.ForeignType;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import dev.flowlake.source.RangeNames;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.Change;
import dev.flowlake.table.DataFileReader;
import dev.flowlake.table.Partitions;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Makes a table's Delta log again, from its ledger and the data files in its folder. */
final class LogRecovery {
  private final Table table;
  private final List<Ledger> ledgers = new ArrayList<>();
  private final List<DataFile> files = new ArrayList<>();

  private TableShape shape = TableShape.NEW;
  private long unmatched;

  private LogRecovery(Table table) {
    this.table = table;
  }

  /** Recovers the log, and gives the number of source files whose rows were not all found. */
  static long run(Table table) throws IOException {
    LogRecovery recovery = new LogRecovery(table);
    for (long version : table.ledgerFiles().newestVersions()) {
      recovery.ledgers.add(table.ledgerFiles().open(version));
    }
    table.commitWithNewLog(
        recovery.ledgers.get(0), state -> state.exists() ? null : recovery.plan(state));
    return recovery.unmatched;
  }

  private Change plan(TableState state) throws IOException {
    findFiles();
    shape = findShape();
    if (TableShape.DERIVED.equals(shape.kind())) {
      throw new FlowlakeException(
          "Cannot repair %s: it is a derived table, and only its log said which files are current. Put _delta_log back from a copy, or delete the folder and derive it again."
              .formatted(table.location()));
    }
    LedgerEdit edit = state.ledger().edit();
    Map<String, LedgerEntry> outdone = new HashMap<>();
    Map<String, LedgerEntry> entries = entries(edit, outdone);
    LiveRows live = count(entries.values(), state);
    // The later of two rivals may be the one that lost, and vacuum has then deleted its rows.
    outdone.keySet().removeIf(live::hasAnyOf);
    if (keepOneRivalsStreams(entries, live, edit) || !outdone.isEmpty()) {
      for (LedgerEntry entry : outdone.values()) {
        edit.put(entry);
      }
      entries.putAll(outdone);
      live = count(entries.values(), state);
    }
    List<DataFile> added = new ArrayList<>();
    for (DataFile file : files) {
      added.addAll(withOnly(file, live.new Picker(file)));
    }
    List<LedgerEntry> unmatchedEntries = live.unmatched();
    for (LedgerEntry entry : unmatchedEntries) {
      if (entry.isOfBeamRows() || !shape.schema().has(StandardColumns.SOURCE_FILE)) {
        throw new FlowlakeException(
            "Cannot repair %s: files of its Beam rows were rewritten, and only the log said by which. Put _delta_log back from a copy."
                .formatted(table.location()));
      }
      edit.put(entry);
    }
    unmatched = unmatchedEntries.size();
    return new Change("REPAIR", Map.of(), added, List.of(), true, shape, edit);
  }

  /**
   * Rivals' ranges of a stream overlap under other names, so only one ledger's may count: the one
   * that has lost the fewest to vacuum. Gives whether any entry went.
   */
  private boolean keepOneRivalsStreams(
      Map<String, LedgerEntry> entries, LiveRows live, LedgerEdit edit) throws IOException {
    List<String> ranges = entries.keySet().stream().filter(RangeNames::isStream).toList();
    Map<String, LedgerEntry> kept = Map.of();
    long fewest = Long.MAX_VALUE;
    for (Ledger ledger : ledgers) {
      Map<String, LedgerEntry> own = ledger.find(ranges);
      long lost =
          own.values().stream()
              .filter(entry -> entry.report().rows() > 0 && !live.hasAnyOf(entry.location()))
              .count();
      if (lost < fewest) {
        fewest = lost;
        kept = own;
        ranges.stream()
            .map(RangeNames::sourceOf)
            .distinct()
            .forEach(
                stream -> {
                  edit.positions().remove(stream);
                  ledger.positions().of(stream).forEach(edit.positions()::put);
                });
      }
    }
    for (String range : ranges) {
      if (!kept.containsKey(range)) {
        entries.remove(range);
        edit.remove(range);
      }
    }
    return kept.size() < ranges.size();
  }

  private LiveRows count(Collection<LedgerEntry> entries, TableState state) throws IOException {
    LiveRows live = new LiveRows(entries, state.ledger().manifest().moves());
    List<String> marks =
        List.of(
            StandardColumns.SOURCE_FILE, StandardColumns.EVENT_TIME, StandardColumns.INGESTED_AT);
    for (DataFile file : files) {
      DataFileBatches.forEach(table, shape, file, marks, batch -> live.count(file, batch));
    }
    return live;
  }

  private void findFiles() throws IOException {
    files.clear();
    int root = Locations.child(table.location(), "").length();
    table
        .storage()
        .walk(
            table.location(),
            file -> {
              String path = file.location().substring(root);
              if (path.matches("([^/]+=[^/]*/)*[^/_.][^/]*\\.parquet")) {
                Map<String, String> partition = Partitions.spelledBy(path);
                partition.values().removeIf(String::isEmpty);
                files.add(
                    new DataFile(
                        DataFile.uriOf(path),
                        partition,
                        file.size(),
                        file.modified(),
                        null,
                        Map.of()));
              }
            });
    if (files.isEmpty()) {
      throw new FlowlakeException(
          "Cannot repair %s: its _delta_log and its data files are gone. Delete the folder, and ingest the logs again."
              .formatted(table.location()));
    }
    // The oldest come first, since they most often hold all the rows of their sources.
    files.sort(Comparator.comparingLong(DataFile::modified).thenComparing(DataFile::uri));
  }

  /** A table that kept no copy of its layout gets the columns of its files, and no settings. */
  private TableShape findShape() throws IOException {
    Optional<Layout> copy = table.logLoss().lastLayout();

    TableSchema schema = TableSchema.EMPTY;
    for (DataFile file : files) {
      schema = schema.union(DataFileReader.open(table, file).schema());
    }
    if (copy.isPresent()) {
      // Another program, or one that was killed, may have added columns that the copy lacks.
      TableShape kept = TableProperties.shape(copy.get());
      TableSchema added =
          new TableSchema(
              schema.fields().stream()
                  .filter(field -> !isForeign(kept.schema().typeOf(field.name())))
                  .toList());
      return new TableShape(kept.schema().union(added), kept.partitionColumns(), kept.settings());
    }
    List<String> partitions =
        List.copyOf(Partitions.spelledBy(files.get(0).uri().replace("%25", "%")).keySet());
    for (String name : partitions) {
      schema = schema.union(new TableSchema(List.of(new Field(name, partitionType(name)))));
    }
    return new TableShape(schema, partitions, Map.of());
  }

  /** Whether a file's own type for such a column may differ from the table's. */
  private static boolean isForeign(@Nullable ColumnType type) {
    return type != null && !type.equals(ForeignType.inBatch(type));
  }

  private static Scalar partitionType(String name) {
    return switch (name) {
      case StandardColumns.DATE -> Scalar.DATE;
      case StandardColumns.HOUR -> Scalar.INT;
      default -> Scalar.STRING;
    };
  }

  /**
   * The newest entry of each source file in any of the ledgers. Without the Delta log, nothing says
   * which of two rival writers won the last commit, so the entries of both count.
   */
  private Map<String, LedgerEntry> entries(LedgerEdit edit, Map<String, LedgerEntry> outdone)
      throws IOException {
    Map<String, LedgerEntry> entries = new HashMap<>();
    for (Ledger ledger : ledgers) {
      ledger.forEach(
          any -> true,
          entry -> {
            LedgerEntry held = entries.get(entry.location());
            if (held != null && held.readAt() != entry.readAt()) {
              outdone.put(entry.location(), held.readAt() < entry.readAt() ? held : entry);
            }
            if (held == null || held.readAt() < entry.readAt()) {
              entries.put(entry.location(), entry);
              edit.put(entry);
            }
          });
    }
    return entries;
  }

  /** The file itself if all its rows are live, else a new file with those that are. */
  private List<DataFile> withOnly(DataFile file, LiveRows.Picker picker) throws IOException {
    List<String> columns = DataFileBatches.stored(shape).names();
    BitSet live = new BitSet();
    AtomicInteger rows = new AtomicInteger();
    DataFileBatches.forEach(
        table,
        shape,
        file,
        columns,
        batch -> {
          for (int row = 0; row < batch.size(); row++) {
            live.set(rows.getAndIncrement(), picker.takes(batch, row));
          }
        });
    if (live.isEmpty()) {
      return List.of();
    }
    if (live.cardinality() == rows.get()) {
      String statistics = "{\"numRecords\":" + rows + "}";
      return List.of(
          new DataFile(
              file.uri(), file.partition(), file.size(), file.modified(), statistics, Map.of()));
    }
    rows.set(0);
    try (RollingWriter writer =
        new RollingWriter(
            table, shape, file.partition(), FileSizeTarget.ofBytes(Long.MAX_VALUE), Map.of())) {
      DataFileBatches.forEach(
          table,
          shape,
          file,
          columns,
          batch -> {
            int first = rows.getAndAdd(batch.size());
            writer.write(batch.filter(row -> live.get(first + row)));
          });
      return writer.finish();
    }
  }
}
