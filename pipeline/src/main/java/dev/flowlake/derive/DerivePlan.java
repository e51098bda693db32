package dev.flowlake.derive;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Scan;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.sql.NamedTable;
import dev.flowlake.table.RowChanges;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableState;
import dev.flowlake.table.TableVersion;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/**
 * Holds a derived table's progress against its sources as they are now, and gives the work to do.
 */
final class DerivePlan {
  /** What to compute beside the windows whose rows have changed. */
  enum Redo {
    NOTHING,
    FAILED_WINDOWS,
    EVERYTHING
  }

  final List<DeriveStep> steps = new ArrayList<>();
  final List<WindowRun> runs = new ArrayList<>();

  /** The queries that cannot run at all, with the reasons. */
  final Map<String, String> failures = new TreeMap<>();

  /** By their subjects, so that a watch can give each only once. */
  final Map<String, String> warnings = new TreeMap<>();

  private final Derivation derivation;
  private final PipelineOptions options;
  private final TableState state;
  private final Map<String, Snapshot> snapshots = new HashMap<>();
  private final Map<SourceVersion, ChangedWindows> changes = new HashMap<>();

  /** A query, with the columns that its tables had when it was checked. */
  record CheckedQuery(WindowQuery query, List<TableSchema> schemas) {}

  private record SourceVersion(String source, TableVersion version) {}

  private DerivePlan(Derivation derivation, TableState state, PipelineOptions options) {
    this.derivation = derivation;
    this.state = state;
    this.options = options;
  }

  /**
   * @param state read before this call, so that no source is older than its position there
   * @param wanted the queries to plan, by name
   * @param checked the queries that earlier plans have checked, with the columns of their tables
   */
  static DerivePlan of(
      Derivation derivation,
      TableState state,
      Map<String, Redo> wanted,
      Map<CheckedQuery, ResultColumns> checked,
      PipelineOptions options)
      throws IOException {
    DerivePlan plan = new DerivePlan(derivation, state, options);
    derivation.requireOwnTable(state);
    Map<String, WindowProgress> progress = WindowProgress.in(state);
    Map<String, List<DeriveStep>> bySource = new TreeMap<>();
    TableSchema shared = derivation.isShared() ? state.shape().schema() : TableSchema.EMPTY;
    for (WindowQuery query : derivation.queries()) {
      try {
        Redo redo = wanted.get(query.name());
        DeriveStep step =
            redo == null ? null : plan.step(query, progress.get(query.name()), redo, checked);
        if (step != null) {
          shared = shared.union(step.columns().schema());
          plan.steps.add(step);
          bySource.computeIfAbsent(query.source(), source -> new ArrayList<>()).add(step);
        }
      } catch (FlowlakeException wrong) {
        if (!derivation.isShared()) {
          throw wrong;
        }
        plan.failures.put(query.name(), String.valueOf(wrong.getMessage()));
      }
    }
    for (List<DeriveStep> steps : bySource.values()) {
      String source = steps.get(0).query().source();
      WindowRuns runs = new WindowRuns(steps, plan.snapshot(source));
      plan.runs.addAll(runs.with(plan.joined(steps)));
      if (runs.rowsWithoutTime() > 0) {
        plan.warnings.put(
            "times of " + source,
            String.format(
                Locale.ROOT,
                "Rows of %s that have no event_time are in no window. There are at least %,d.",
                source,
                runs.rowsWithoutTime()));
      }
    }
    return plan;
  }

  private Snapshot snapshot(String location) throws IOException {
    if (location.equals(derivation.table())) {
      throw new FlowlakeException(
          "Cannot derive %s from itself. Name another folder for the results.".formatted(location));
    }
    Snapshot snapshot = snapshots.get(location);
    if (snapshot == null) {
      snapshot = Table.open(location, options).snapshot();
      snapshots.put(location, snapshot);
    }
    return snapshot;
  }

  /** Null if the query has nothing to do. */
  private @Nullable DeriveStep step(
      WindowQuery query,
      @Nullable WindowProgress held,
      Redo redo,
      Map<CheckedQuery, ResultColumns> checked)
      throws IOException {
    Snapshot source = snapshot(query.source());
    Map<String, Snapshot> with = new HashMap<>();
    Map<String, TableVersion> withVersions = new HashMap<>();
    for (Map.Entry<String, String> table : query.with().entrySet()) {
      with.put(table.getKey(), snapshot(table.getValue()));
      withVersions.put(table.getKey(), TableVersion.of(snapshot(table.getValue())));
    }
    boolean isNew =
        !DerivedShape.remembers(state.shape(), query)
            || (held != null
                && !held.source().equals(query.source())
                && !held.version().tableId().equals(source.id()));
    boolean hasMoved =
        held == null
            || isNew
            || redo == Redo.EVERYTHING
            || (redo == Redo.FAILED_WINDOWS && !held.failed().isEmpty())
            || !held.version().equals(TableVersion.of(source))
            || !held.with().equals(withVersions);
    if (!hasMoved && requireNonNull(held).pending().isEmpty()) {
      return null;
    }
    ResultColumns columns = check(query, checked);
    boolean startsTable = !derivation.isShared() && (isNew || !hasRoomFor(columns.schema()));
    if (startsTable && redo != Redo.EVERYTHING && !state.scan().isEmpty()) {
      throw new FlowlakeException(
          "Cannot add to %s: its rows come from another source, query, window or column type. Add --rebuild to replace them, or name a new table. It was made from %s with %s"
              .formatted(
                  derivation.table(),
                  held == null ? "its source" : held.source(),
                  DerivedShape.definition(state.shape(), query)));
    }
    WindowProgress next = held;
    if (next == null || hasMoved || startsTable) {
      boolean redoesAll = isNew || startsTable || redo == Redo.EVERYTHING;
      long finalBefore =
          Math.max(
              RowChanges.expiredBefore(source),
              held == null || startsTable || redo == Redo.EVERYTHING
                  ? Long.MIN_VALUE
                  : held.finalBefore());
      TimeSpans pending =
          held == null || redoesAll ? TimeSpans.ALL : changed(query, held, source, with);
      TimeSpans failed = held == null ? TimeSpans.NONE : held.failed().minus(pending);
      if (redo != Redo.NOTHING) {
        pending = pending.plus(failed);
        failed = TimeSpans.NONE;
      }
      TimeSpans closed =
          TimeSpans.before(Math.max(finalBefore, expiredStarts()))
              .plus(TimeSpans.before(derivation.firstStart(query.windows())));
      if (TimeSpans.before(finalBefore).spans().stream().anyMatch(pending::overlaps)) {
        warnings.put(
            "expiry of " + query.source(),
            "expire has removed the rows of %s from before %s, so the windows that start earlier %s."
                .formatted(
                    query.source(),
                    Instant.EPOCH.plus(finalBefore, ChronoUnit.MICROS),
                    startsTable ? "are left out" : "stay as they are"));
      }
      failed = failed.minus(closed);
      next =
          new WindowProgress(
              UUID.randomUUID().toString(),
              query.source(),
              TableVersion.of(source),
              withVersions,
              finalBefore,
              pending.minus(closed),
              failed,
              held == null || failed.isEmpty() ? null : held.failure(),
              held == null ? 0 : held.windows(),
              held == null ? 0 : held.rows());
    }
    return new DeriveStep(
        query,
        held == null ? null : held.step(),
        next,
        state.exists() ? state.id() : null,
        columns,
        startsTable);
  }

  private ResultColumns check(WindowQuery query, Map<CheckedQuery, ResultColumns> checked)
      throws IOException {
    List<NamedTable> tables =
        new ArrayList<>(List.of(withoutFiles(NamedTable.LOGS, query.source())));
    for (Map.Entry<String, String> table : new TreeMap<>(query.with()).entrySet()) {
      tables.add(withoutFiles(table.getKey(), table.getValue()));
    }
    CheckedQuery key =
        new CheckedQuery(query, tables.stream().map(table -> table.shape().schema()).toList());
    ResultColumns columns = checked.get(key);
    if (columns == null) {
      columns = ResultColumns.of(query, tables, derivation.nameColumn());
      checked.put(key, columns);
    }
    return columns;
  }

  private NamedTable withoutFiles(String name, String location) throws IOException {
    return new NamedTable(
        name, Table.open(location, options), TableProperties.shape(snapshot(location)), Scan.EMPTY);
  }

  private boolean hasRoomFor(TableSchema schema) {
    try {
      return state.shape().schema().union(schema).fields().size() == schema.fields().size();
    } catch (TableSchema.TypeClash clash) {
      return false;
    }
  }

  /** The windows that start before this were expired from the derived table, and stay out. */
  private long expiredStarts() {
    Snapshot own = state.snapshot();
    return own == null ? Long.MIN_VALUE : RowChanges.expiredBefore(own);
  }

  private TimeSpans changed(
      WindowQuery query, WindowProgress held, Snapshot source, Map<String, Snapshot> with)
      throws IOException {
    for (Map.Entry<String, Snapshot> table : with.entrySet()) {
      if (ChangedWindows.anySince(held.with().get(table.getKey()), table.getValue())) {
        return TimeSpans.ALL;
      }
    }
    SourceVersion key = new SourceVersion(query.source(), held.version());
    ChangedWindows changed = changes.get(key);
    if (changed == null) {
      changed = ChangedWindows.since(held.version(), source);
      changes.put(key, changed);
    }
    return held.pending().plus(changed.starts(query.windows()));
  }

  private Map<String, WindowRun.Input> joined(List<DeriveStep> steps) throws IOException {
    Map<String, WindowRun.Input> inputs = new HashMap<>();
    for (String location :
        steps.stream().flatMap(step -> step.query().with().values().stream()).distinct().toList()) {
      Snapshot snapshot = snapshot(location);
      inputs.put(
          location,
          new WindowRun.Input(
              location,
              TableProperties.shape(snapshot),
              snapshot.scan().collect(mapping(DataFile::withoutStatistics, toList()))));
    }
    return inputs;
  }
}
