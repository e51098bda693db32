package dev.flowlake.derive;

import static java.util.Objects.requireNonNull;

import dev.flowlake.delta.DataFile;
import dev.flowlake.derive.DerivePlan.Redo;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.job.IngestJob;
import dev.flowlake.job.IngestSummary;
import dev.flowlake.maintenance.optimize.SmallFiles;
import dev.flowlake.run.CompressedValue;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.RunStatus;
import dev.flowlake.runner.Runner;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import dev.flowlake.table.TableWatch;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.Create;

/**
 * Keeps a derived table equal to what its queries would give if they ran on every window now. Each
 * catching up is one bounded Beam pipeline, on any runner. For one thread.
 *
 * <pre>{@code
 * DeriveJob job = new DeriveJob(Derivation.of(table, query), options);
 * DeriveSummary once = job.catchUp();
 * job.watch(Duration.ofSeconds(10), summary -> ...);
 * }</pre>
 */
@Internal
public final class DeriveJob {
  private static final Duration BETWEEN_TRIES_OF_FAILED_WINDOWS = Duration.ofMinutes(10);

  /** Each time that a rival overtakes us it has committed windows, so this many is a fault. */
  private static final int MOST_PIPELINES = 100;

  private static final int VERSIONS_PER_COMPACTION = 10;

  /** A late row makes its window's file be written anew, so merged files must stay small. */
  private static final long SMALL_FILE_BYTES = 256 << 10;

  private final PipelineOptions options;
  private final RunStatus status;
  private final Set<String> warned = new HashSet<>();
  private final Set<String> toRebuild = new HashSet<>();
  private final Map<DerivePlan.CheckedQuery, ResultColumns> checked = new HashMap<>();
  private Derivation derivation;
  private Duration commitInterval = Duration.ofSeconds(30);
  private Instant nextTryOfFailedWindows = Instant.MIN;

  /** Hears of each round of a watch. What it throws is dealt with as by {@link TableWatch}. */
  @FunctionalInterface
  public interface Listener {
    /** Called after the round's last commit, and also after a round that found nothing to do. */
    void caughtUp(DeriveSummary summary) throws IOException;
  }

  /**
   * @param options those of a bounded pipeline, for a watch too
   */
  public DeriveJob(Derivation derivation, PipelineOptions options) {
    this.derivation = derivation;
    this.options = options;
    this.status = RunStatus.of(options);
  }

  /** How often a backfill commits. */
  public void setCommitInterval(Duration interval) {
    commitInterval = interval;
  }

  /** Changes the queries from the next round on. A watch's listener may call this. */
  public void setDerivation(Derivation changed) {
    derivation = changed;
    checked.keySet().removeIf(key -> !changed.queries().contains(key.query()));
  }

  /** Makes the next round compute every window that is not final, whatever the table holds. */
  public void rebuild() {
    derivation.queries().forEach(query -> toRebuild.add(query.name()));
  }

  /** Runs until this thread is interrupted or the run ends, and waits outages out. */
  public void watch(Duration poll, Listener listener) throws IOException {
    repeat(
        poll,
        () -> {
          listener.caughtUp(catchUp());
          return true;
        });
  }

  /** As {@link #watch}, with rounds of the caller's that each call {@link #catchUp}. */
  public void repeat(Duration poll, RetryPolicy.Work<?> round) throws IOException {
    if (Runner.hosting().equals(Optional.of(Runner.FLINK))) {
      status.warn(
          "This watch runs a Flink job for each change. It needs a session cluster that has DuckDB in its lib folder; see docs/derived-tables.md.");
    }
    Table.checkpointInBackground(derivation.table(), options);
    try (Closeable unused = Runner.holdOpen(options)) {
      TableWatch.run(status, poll, round);
    }
  }

  /** Computes the windows whose rows have changed, and returns once they are committed. */
  public DeriveSummary catchUp() throws IOException {
    Table table = Table.open(derivation.table(), options);
    TableState first = table.read();
    TableState state = first;
    Map<String, Redo> wanted = new HashMap<>();
    Instant now = table.clock().instant();
    Redo usual = now.isBefore(nextTryOfFailedWindows) ? Redo.NOTHING : Redo.FAILED_WINDOWS;
    for (WindowQuery query : derivation.queries()) {
      wanted.put(query.name(), toRebuild.contains(query.name()) ? Redo.EVERYTHING : usual);
    }
    Map<String, String> failures = new TreeMap<>();
    for (int pipelines = 0; !wanted.isEmpty(); pipelines++) {
      if (pipelines == MOST_PIPELINES) {
        throw new FlowlakeException(
            "Cannot finish %s: another run keeps overtaking this one. Stop one of them."
                .formatted(table.location()));
      }
      DerivePlan plan = DerivePlan.of(derivation, state, wanted, checked, options);
      failures.putAll(plan.failures);
      plan.warnings.forEach(
          (subject, warning) -> {
            if (warned.add(subject)) {
              status.warn(warning);
            }
          });
      if (plan.runs.isEmpty()) {
        break;
      }
      compute(plan.runs);
      state = table.read();
      wanted = unfinished(plan.steps, wanted, WindowProgress.in(state));
    }
    if (usual == Redo.FAILED_WINDOWS) {
      nextTryOfFailedWindows = now.plus(BETWEEN_TRIES_OF_FAILED_WINDOWS);
    }
    if (state.version() / VERSIONS_PER_COMPACTION > first.version() / VERSIONS_PER_COMPACTION) {
      compact(table);
      state = table.read();
    }
    return summary(first, state, failures);
  }

  /** The queries that a rival has overtaken, unless it has also finished their work. */
  private Map<String, Redo> unfinished(
      List<DeriveStep> steps, Map<String, Redo> wanted, Map<String, WindowProgress> progress) {
    Map<String, Redo> left = new HashMap<>();
    for (DeriveStep step : steps) {
      String name = step.query().name();
      WindowProgress held = progress.get(name);
      if (held != null && held.step().equals(step.to().step())) {
        toRebuild.remove(name);
        if (!held.pending().isEmpty()) {
          left.put(name, Redo.NOTHING);
        }
      } else if (held == null
          || toRebuild.contains(name)
          || step.startsTable()
          || !held.hasFinished(step.to())) {
        left.put(name, requireNonNull(wanted.get(name)));
      }
    }
    return left;
  }

  private void compute(List<WindowRun> runs) {
    ComputeWindows.Settings settings =
        new ComputeWindows.Settings(
            UUID.randomUUID().toString(),
            derivation.table(),
            derivation.nameColumn(),
            commitInterval,
            (int) runs.stream().filter(run -> !run.source().files().isEmpty()).count());
    if (settings.runs() == 0) {
      settings.commit(
          runs.stream().flatMap(run -> run.resultsOfNoRows().stream()).toList(), options);
      return;
    }
    for (WindowRun run : runs) {
      status.filesFound.addAndGet(run.source().files().size());
      status.bytesFound.addAndGet(run.source().files().stream().mapToLong(DataFile::size).sum());
    }
    Pipeline pipeline = Pipeline.create(options);
    pipeline
        .apply(
            "Runs",
            Create.of(runs.stream().map(CompressedValue::of).toList())
                .withCoder(CompressedValue.coder()))
        .apply("Windows", new ComputeWindows(settings));
    try {
      IngestSummary unused = IngestJob.finish(pipeline);
    } catch (RuntimeException wrapped) {
      // A watch tells an outage by the cause of our own failure.
      throw FlowlakeException.within(wrapped).map(RuntimeException.class::cast).orElse(wrapped);
    }
  }

  private static void compact(Table table) {
    try {
      SmallFiles.compact(table, table.clock().instant(), SMALL_FILE_BYTES);
    } catch (IOException | RuntimeException failure) {
      SmallFiles.report(table, failure);
    }
  }

  private DeriveSummary summary(TableState first, TableState last, Map<String, String> failures)
      throws IOException {
    Map<String, WindowProgress> before = WindowProgress.in(first);
    Map<String, WindowProgress> after = WindowProgress.in(last);
    long windows = 0;
    long rows = 0;
    for (WindowQuery query : derivation.queries()) {
      WindowProgress from = before.get(query.name());
      WindowProgress to = after.get(query.name());
      if (to != null) {
        windows += to.windows() - (from == null ? 0 : from.windows());
        rows += to.rows() - (from == null ? 0 : from.rows());
        if (to.failure() != null) {
          failures.putIfAbsent(query.name(), to.failure());
        }
      }
    }
    return new DeriveSummary(last.version(), windows, rows, failures);
  }
}
