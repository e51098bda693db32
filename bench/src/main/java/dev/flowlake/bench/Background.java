package dev.flowlake.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** A flowlake process that runs until it is closed, and what can be measured of it meanwhile. */
final class Background implements AutoCloseable {
  private final Path log;
  private final Process process;
  private int commits;

  Background(Workbench bench, Program program) throws IOException {
    log = Files.createDirectories(bench.newFolder()).resolve("watch.log");
    process = program.builder().redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  /** Lets it run for so long, and throws if it has ended. */
  void runFor(Duration time) throws IOException, InterruptedException {
    if (process.waitFor(time.toNanos(), TimeUnit.NANOSECONDS)) {
      throw new IllegalStateException("The watch ended: " + log());
    }
  }

  /** Lets it run until the condition holds, but for five minutes at most. */
  void runUntil(Callable<Boolean> condition) throws Exception {
    Instant deadline = Instant.now().plus(Duration.ofMinutes(5));
    while (!condition.call() && Instant.now().isBefore(deadline)) {
      runFor(Duration.ofSeconds(1));
    }
  }

  String log() throws IOException {
    return Files.readString(log);
  }

  /** The median milliseconds of the commits since this was last asked, by its own log. */
  double commitMillis() throws IOException {
    double[] all = CommitLog.millis(log());
    double[] since = Arrays.copyOfRange(all, commits, all.length);
    commits = all.length;
    return Workbench.percentile(since, 0.5);
  }

  /** What is left on the heap after a full collection. */
  double liveHeapMegabytes() throws IOException {
    String histogram =
        Program.jdk("jcmd").with(process.pid(), "GC.class_histogram").run().out().strip();
    return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1)) / 1e6;
  }

  double cpuSeconds() {
    return process
            .info()
            .totalCpuDuration()
            .orElseThrow(() -> new IllegalStateException("The watch ended."))
            .toMillis()
        / 1e3;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
