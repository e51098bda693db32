package dev.flowlake.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.DeltaTable;
import dev.flowlake.delta.Layout;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.ledger.LedgerEntry;
import dev.flowlake.ledger.LedgerFiles;
import dev.flowlake.run.RunStatus;
import dev.flowlake.schema.ColumnMapping;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.ForeignType;
import dev.flowlake.storage.FileView;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.PartitionValue;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.Stores;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/**
 * The Delta tables among a table's sources. One of another engine's is read as its data files. One
 * of our tables of logs is imported with its ledger instead, before the files are matched.
 */
@Internal
public final class SourceTables {
  /** With a table's id after it, the setting that says that its ledger has been imported. */
  public static final String IMPORTED = "imported.";

  private static final String HIDDEN_ROW_IDS = "delta.rowTracking.materializedRowIdColumnName";

  /** Who matches the files. Only the command imports our own tables with their ledgers. */
  enum Caller {
    LIBRARY,
    COMMAND,
    DRY_RUN
  }

  private final Table table;
  private final PipelineOptions options;
  private final Caller caller;
  private final Map<String, List<StoredFile>> known = new HashMap<>();

  SourceTables(Table table, PipelineOptions options, Caller caller) {
    this.table = table;
    this.options = options;
    this.caller = caller;
  }

  /**
   * Whether a source is a table of logs whose ledger {@code table} can take over. It cannot once it
   * has begun on the data files, since those rows no longer name their logs.
   */
  public static boolean comesWithLedger(Table table, String location, Snapshot source)
      throws IOException {
    return TableProperties.areOurs(source.properties())
        && TableProperties.shape(source).kind() != null
        && (hasImported(table.read(), source.id())
            || (table.storage().stat(pinOf(table, source)).isEmpty()
                && filesReadIn(table, location).isEmpty()));
  }

  public static boolean hasImported(TableState state, String sourceId) {
    return state.shape().settings().containsKey(IMPORTED + sourceId);
  }

  /** The data files that are to be read of the table at this location. */
  List<StoredFile> files(String location) throws IOException {
    List<StoredFile> files = known.get(location);
    if (files == null) {
      Storage sources = Stores.forSources(options);
      DeltaTable source = new DeltaTable(sources, location);
      Snapshot newest = source.latest().orElse(null);
      if (newest == null) {
        return List.of();
      }
      files =
          isReadAsFiles(location, newest)
              ? described(sources, location, pinned(location, newest, source))
              : List.of();
      known.put(location, files);
    }
    return files;
  }

  private boolean isReadAsFiles(String location, Snapshot source) throws IOException {
    if (!comesWithLedger(table, location, source)) {
      return true;
    }
    if (caller == Caller.DRY_RUN || hasImported(table.read(), source.id())) {
      return false;
    }
    if (caller == Caller.COMMAND) {
      throw new FlowlakeException(
          "Cannot import the flowlake table %s through a glob, or after the run has begun. Run again with its own path as a SOURCE."
              .formatted(location));
    }
    RunStatus.of(options)
        .warn(
            "The flowlake table %s is read as plain Parquet, so its logs would be read a second time. `flowlake ingest` imports it with its record of them."
                .formatted(location));
    return true;
  }

  private List<StoredFile> described(Storage sources, String location, Snapshot source)
      throws IOException {
    Layout layout = source.layout();
    // Every file is offered for reading, and the ledger is asked about all of them at once.
    List<DataFile> live = source.scan().withoutStatistics().collect(toList());
    Map<String, LedgerEntry> read =
        table.read().ledger().find(live.stream().map(file -> file.location(location)).toList());
    List<StoredFile> files = new ArrayList<>();
    for (DataFile file : live) {
      String at = file.location(location);
      LedgerEntry entry = read.get(at);
      // One that is gone is offered all the same, so that it is reported as failed.
      StoredFile stored =
          entry != null && !entry.report().isFailed()
              ? entry.report().file()
              : sources.stat(at).orElse(new StoredFile(at, file.size(), file.modified(), "gone"));
      files.add(
          new StoredFile(
              at,
              stored.size(),
              stored.modified(),
              stored.version(),
              partition(file, layout),
              view(file, layout, sources)));
    }
    return files;
  }

  /** A table with row tracking keeps hidden columns in its files, which a mapping leaves out. */
  private static @Nullable FileView view(DataFile file, Layout layout, Storage sources)
      throws IOException {
    FileView view = file.view() == null ? null : file.view().located(sources);
    if (!layout.properties().containsKey(HIDDEN_ROW_IDS)
        || (view != null && view.columns() != null)) {
      return view;
    }
    return new FileView(
        view == null ? null : view.deletions(),
        new ColumnMapping(layout.schema().names().stream().map(ColumnMapping::keep).toList()));
  }

  private static List<PartitionValue> partition(DataFile file, Layout layout) {
    return layout.partitionColumns().stream()
        .map(
            name ->
                new Field(name, ForeignType.inBatch(requireNonNull(layout.schema().typeOf(name)))))
        .map(column -> new PartitionValue(column, Partitions.value(file, column)))
        .toList();
  }

  /**
   * The first run pins the version. Were later runs to take the newest, a compaction of that table
   * would bring the same rows again under new names.
   */
  private Snapshot pinned(String location, Snapshot newest, DeltaTable source) throws IOException {
    String pin = pinOf(table, newest);
    if (table.storage().stat(pin).isEmpty()) {
      requireNoOtherVersion(location, newest);
      if (caller == Caller.DRY_RUN) {
        return newest;
      }
      table.claim();
      table.storage().createIfAbsent(pin, Long.toString(newest.version()).getBytes(UTF_8));
    }
    long version = Long.parseLong(new String(table.storage().read(pin), UTF_8).strip());
    return version == newest.version() ? newest : source.at(version);
  }

  private static String pinOf(Table table, Snapshot source) {
    UUID name = UUID.nameUUIDFromBytes(source.id().getBytes(UTF_8));
    return Locations.child(table.location(), LedgerFiles.OWN_FOLDER + "/imports/" + name);
  }

  /** The pin can be lost with the ledger, while the rows that were read under it stay. */
  private void requireNoOtherVersion(String location, Snapshot newest) throws IOException {
    Set<String> readButNotLive = filesReadIn(table, location);
    newest.scan().forEach(file -> readButNotLive.remove(file.location(location)));
    if (!readButNotLive.isEmpty()) {
      throw new FlowlakeException(
          "Cannot import %s: the table has rows of another version of it, which would be doubled. Leave this SOURCE out."
              .formatted(location));
    }
  }

  private static Set<String> filesReadIn(Table table, String folder) throws IOException {
    Set<String> locations = new HashSet<>();
    table
        .read()
        .ledger()
        .forEach(
            totals -> totals.files() > 0,
            entry -> {
              if (Locations.isWithin(entry.location(), folder)) {
                locations.add(entry.location());
              }
            });
    return locations;
  }
}
