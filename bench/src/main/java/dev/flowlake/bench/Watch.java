package dev.flowlake.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A running {@code ingest --watch --poll 1s --commit-interval 2s}, and the files that feed it. */
final class Watch implements AutoCloseable {
  private final Workbench bench;
  private final DeltaFolder table;
  private final Arrivals arrivals;
  private final Background process;
  private long rows;

  /** Returns once the watch has committed one of the arrivals. */
  Watch(Workbench bench, Program ingest, Path table, Arrivals arrivals) throws Exception {
    this.bench = bench;
    this.table = new DeltaFolder(table);
    this.arrivals = arrivals;
    rows = this.table.rows();
    arrivals.deliver(1, Duration.ZERO);
    process =
        new Background(bench, ingest.with("--watch", "--poll", "1s", "--commit-interval", "2s"));
    try {
      awaitFiles(1);
    } catch (Exception failure) {
      close();
      throw failure;
    }
  }

  /** Feeds it files, and gives the seconds from each one's arrival to its commit. */
  double[] delays(int files, Duration gap) throws Exception {
    Map<String, Instant> arrived = arrivals.deliver(files, gap);
    awaitFiles(files);
    Map<String, Instant> committed = table.commitTimes();
    return arrived.entrySet().stream()
        .mapToDouble(
            file ->
                Duration.between(file.getValue(), requireNonNull(committed.get(file.getKey())))
                        .toMillis()
                    / 1e3)
        .toArray();
  }

  double commitMillis() throws IOException {
    return process.commitMillis();
  }

  /** The share of a core that it uses with nothing to do, once the compiler has settled. */
  double idleCores() throws InterruptedException {
    TimeUnit.SECONDS.sleep(bench.scaled(30));
    int seconds = Math.max(3, bench.scaled(60));
    double before = process.cpuSeconds();
    TimeUnit.SECONDS.sleep(seconds);
    return (process.cpuSeconds() - before) / seconds;
  }

  private void awaitFiles(int files) throws Exception {
    rows += (long) files * Arrivals.ROWS;
    process.runUntil(() -> table.recordedRows() >= rows);
    Workbench.requireRows("The watched table", rows, table.rows());
  }

  @Override
  public void close() {
    process.close();
  }
}
