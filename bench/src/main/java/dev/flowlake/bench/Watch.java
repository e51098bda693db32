package dev.flowlake.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A running {@code ingest --watch --poll 1s --commit-interval 2s}, and the files that feed it. */
final class Watch implements AutoCloseable {
  private final Workbench bench;
  private final DeltaFolder table;
  private final Arrivals arrivals;
  private final Path log;
  private final Process process;
  private long rows;
  private int commits;

  /** Returns once the watch has committed one of the arrivals. */
  Watch(Workbench bench, Program ingest, Path table, Arrivals arrivals) throws Exception {
    this.bench = bench;
    this.table = new DeltaFolder(table);
    this.arrivals = arrivals;
    rows = this.table.rows();
    log = Files.createDirectories(bench.newFolder()).resolve("watch.log");
    arrivals.deliver(1, Duration.ZERO);
    process =
        ingest
            .with("--watch", "--poll", "1s", "--commit-interval", "2s")
            .builder()
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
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

  /** The median milliseconds of the commits since this was last asked, by the watch's own log. */
  double commitMillis() throws IOException {
    double[] all = CommitLog.millis(Files.readString(log));
    double[] since = Arrays.copyOfRange(all, commits, all.length);
    commits = all.length;
    return Workbench.percentile(since, 0.5);
  }

  /** The share of a core that it uses with nothing to do, once the compiler has settled. */
  double idleCores() throws InterruptedException {
    TimeUnit.SECONDS.sleep(bench.scaled(30));
    int seconds = Math.max(3, bench.scaled(60));
    Duration before = cpu();
    TimeUnit.SECONDS.sleep(seconds);
    return cpu().minus(before).toMillis() / 1e3 / seconds;
  }

  /** What is left on the heap after a full collection. */
  double liveHeapMegabytes() throws IOException {
    String histogram =
        Program.jdk("jcmd").with(process.pid(), "GC.class_histogram").run().out().strip();
    return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1)) / 1e6;
  }

  private Duration cpu() {
    return process
        .info()
        .totalCpuDuration()
        .orElseThrow(() -> new IllegalStateException("The watch ended."));
  }

  private void awaitFiles(int files) throws Exception {
    rows += (long) files * Arrivals.ROWS;
    Instant deadline = Instant.now().plus(Duration.ofMinutes(5));
    while (table.recordedRows() < rows && Instant.now().isBefore(deadline)) {
      if (process.waitFor(1, TimeUnit.SECONDS)) {
        throw new IllegalStateException("The watch ended: " + Files.readString(log));
      }
    }
    Workbench.requireRows("The watched table", rows, table.rows());
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
