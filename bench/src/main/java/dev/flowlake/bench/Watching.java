package dev.flowlake.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Continuous ingest. Each figure comes from one long run. */
final class Watching {
  private Watching() {}

  static void latency(Workbench bench) throws Exception {
    int files = Math.max(5, bench.scaled(200));
    for (String runner : List.of("direct", "spark", "flink")) {
      try (Watch watch = start(bench, runner, files)) {
        // A gap that is no multiple of the poll, so that files meet every phase of it.
        double[] delays = watch.delays(files, Duration.ofMillis(330));
        bench.note(
            runner + ": seconds from file to commit, median", Workbench.percentile(delays, 0.5));
        bench.atMost(runner + ": the same, 95th percentile", Workbench.percentile(delays, 0.95), 5);
        if (runner.equals("direct")) {
          bench.atMost(runner + ": share of a core when idle", watch.idleCores(), 0.03);
        } else {
          bench.note(runner + ": share of a core when idle", watch.idleCores());
        }
      }
    }
  }

  private static Watch start(Workbench bench, String runner, int files) throws Exception {
    Path logs = bench.newFolder();
    Path table = bench.newFolder();
    return new Watch(
        bench,
        Workbench.ingest(logs, table).with("--runner", runner),
        table,
        new Arrivals(bench, logs, files + 1));
  }
}
