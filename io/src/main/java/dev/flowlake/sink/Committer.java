package dev.flowlake.sink;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.flowlake.delta.DataFile;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.run.Run;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.Change;
import dev.flowlake.table.CommitDeadline;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/** Commits results to the table. The threads of a JVM share one for each sink. */
final class Committer {

  private static final int MOST_HELD_OVER = 1000;

  /**
   * A worker spends at most one part in this many on commits, so many workers commit less often.
   */
  private static final int WORK_PER_COMMIT = 10;

  private final SinkSettings settings;
  private final boolean guardsSchema;
  private final PipelineOptions options;
  private final Table table;

  /** Results with no rows, which wait for others to make the table. */
  private final List<UnitResult> heldOver = new ArrayList<>();

  private final List<UnitResult> finished = new ArrayList<>();
  private long due;

  /** The settings that this run may still replace. It sets each of its own only once. */
  private Map<String, String> baseline;

  /** What a commit did, and the table's version after it. */
  record Receipt(Admission admission, long version, boolean committed) {}

  private Committer(SinkSettings settings, boolean guardsSchema, PipelineOptions options) {
    this.settings = settings;
    this.guardsSchema = guardsSchema;
    this.options = options;
    this.baseline = requireNonNullElse(settings.baseline(), Map.of());
    this.table = settings.table().open(options);
    this.due = System.nanoTime() + jittered(settings.commitInterval().toNanos());
  }

  static Committer of(
      String sinkId, SinkSettings settings, boolean guardsSchema, PipelineOptions options) {
    return Run.of(options)
        .part(Committer.class, sinkId, () -> new Committer(settings, guardsSchema, options));
  }

  /**
   * In a backfill, commits this JVM's results once in each interval. They all reach the final
   * commit too, which deals with whatever is dropped here.
   */
  void commitWhenDue(List<UnitResult> results) throws IOException {
    List<UnitResult> batch;
    long start = System.nanoTime();
    synchronized (finished) {
      finished.addAll(results);
      if (start - due < 0
          && finished.stream().mapToInt(result -> result.claim().reports().size()).sum()
              < TableSink.MOST_FILES) {
        return;
      }
      batch = List.copyOf(finished);
      finished.clear();
      due = start + jittered(settings.commitInterval().toNanos());
    }
    commit(batch);
    synchronized (finished) {
      due = Math.max(due, start + WORK_PER_COMMIT * (System.nanoTime() - start));
    }
  }

  /** Another engine's VACUUM does not leave the files of Beam rows as long as ours. */
  private void requireStillThere(List<DataFile> files) throws IOException {
    long usual = table.clock().millis() - CommitDeadline.USUAL.toMillis();
    for (DataFile file : files) {
      String location = file.location(table.location());
      if (file.modified() < usual && table.storage().stat(location).isEmpty()) {
        throw new FlowlakeException(
            "Cannot commit %s: it was deleted while it waited. Put it back from a copy, or run the job anew on its input, without its saved state."
                .formatted(location));
      }
    }
  }

  private static long jittered(long nanos) {
    return (long) (nanos * ThreadLocalRandom.current().nextDouble(0.75, 1));
  }

  synchronized Receipt commit(List<UnitResult> results) throws IOException {
    Plan plan = new Plan(results);
    long version = table.commit(plan);
    Admission admission = requireNonNull(plan.admission);
    if (!admission.added.isEmpty()) {
      baseline = Map.of();
    }
    if (plan.rowsBroughtBack > 0) {
      IngestCounter.ROWS_BROUGHT_BACK.add(Locations.name(table.location()), plan.rowsBroughtBack);
    }
    if (version < 0) {
      results.stream().limit(MOST_HELD_OVER - heldOver.size()).forEach(heldOver::add);
    } else if (!heldOver.isEmpty()) {
      List<UnitResult> waiting = List.copyOf(heldOver);
      version = table.commit(new Plan(waiting));
      heldOver.clear();
    }
    settings
        .listener()
        .committed(
            options,
            admission.newlyFailed,
            requireNonNullElse(plan.before, admission.shape().schema()),
            admission.shape().schema());
    return new Receipt(admission, version, plan.before != null);
  }

  private final class Plan implements Table.Planner {
    private final List<UnitResult> results;
    private final RowRemoval removal = new RowRemoval(table);
    private @Nullable Admission admission;

    /** The table's columns at the last try; null if there was nothing to commit. */
    private @Nullable TableSchema before;

    private long rowsBroughtBack;

    Plan(List<UnitResult> results) {
      this.results = results;
    }

    @Override
    public @Nullable Change plan(TableState state) throws IOException {
      GrowingShape shape = new GrowingShape(state.shape(), guardsSchema, baseline);
      admission = new Admission(state, results, settings.reload(), shape, table.clock().millis());
      if (!admission.changesTable()) {
        return null;
      }
      requireStillThere(admission.added);
      before = state.shape().schema();
      List<DataFile> added = new ArrayList<>(admission.added);
      List<DataFile> removed = new ArrayList<>();
      if (!admission.replaced.isEmpty()) {
        removal.plan(state, admission.replaced, removed, added);
      }
      rowsBroughtBack = admission.rowsBroughtBack(removal.rowsBySource(removed));
      return new Change(
          removed.isEmpty() ? "WRITE" : "RELOAD",
          admission.details(),
          added,
          removed,
          true,
          admission.shape(),
          admission.ledger());
    }
  }
}
