package dev.flowlake.bench;

import static dev.flowlake.bench.Workbench.ingesting;
import static dev.flowlake.bench.Workbench.makingTable;

import dev.flowlake.bench.Workbench.Contender;
import dev.flowlake.bench.Workbench.Cost;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;

/** Whether time and memory hold as files, backlogs and tables grow. */
final class Growth {
  private static final int FILES_A_DAY = 1000;

  private Growth() {}

  static void bigFile(Workbench bench) throws Exception {
    Logs logs = bench.logs(1, bench.scaled(4_000_000));
    bench.note("The file, MB of gzip", logs.megabytes());
    bench.measure(
        makingTable(
            "-Xmx256m",
            logs.rows(),
            table -> Workbench.ingest(logs.folder(), table).withHeap("256m").run()));
  }

  static void backfill(Workbench bench) throws Exception {
    tenfold(bench, "Small files", bench.logs(bench.scaled(2000), 20).times(10, bench.newFolder()));
    tenfold(bench, "Large files", bench.standardLogs());
  }

  private static void tenfold(Workbench bench, String name, Logs logs) throws Exception {
    Logs more = logs.times(10, bench.newFolder());
    Cost tenth = bench.measure(ingesting("%s: %,d".formatted(name, logs.files().size()), logs));
    Cost full = bench.measure(ingesting("%s: %,d".formatted(name, more.files().size()), more));
    bench.atMost(name + ": time, over a tenth's", full.seconds() / tenth.seconds(), 10);
    bench.atMost(
        name + ": peak memory, over a tenth's", full.peakMegabytes() / tenth.peakMegabytes(), 1);
    bench.note(name + ": seconds of commits", full.commitSeconds());
  }

  private record Upkeep(double runSeconds, double idleCores, double commitMillis) {}

  static void ledger(Workbench bench) throws Exception {
    Upkeep small = upkeep(bench, bench.scaled(10_000));
    Upkeep large = upkeep(bench, bench.scaled(1_000_000));
    bench.atMost(
        "A run with 10 new files, large over small", large.runSeconds / small.runSeconds, 2);
    bench.atMost("An idle watch's CPU, large over small", large.idleCores / small.idleCores, 2);
    bench.atMost("A commit, large over small", large.commitMillis / small.commitMillis, 2);
  }

  private static Upkeep upkeep(Workbench bench, int files) throws Exception {
    Path history = history(bench.newFolder(), files);
    Path table = bench.newFolder();
    Program ingest = Workbench.ingest(history, table).withHeap("512m");
    ingest.run();

    Arrivals arrivals = new Arrivals(bench, history, 10 * bench.runs + 21);
    String name = "%,d files read".formatted(files);
    Cost run =
        bench.measure(
            new Contender(
                name + ", 10 new",
                unused -> {
                  arrivals.deliver(10, Duration.ZERO);
                  Program.Run done = ingest.with("--days", 2).run();
                  Workbench.requireRows(name, 10L * Arrivals.ROWS, done.number("rows"));
                  return done;
                }));
    try (Watch watch = new Watch(bench, ingest, table, arrivals)) {
      double idle = watch.idleCores();
      double delay = Workbench.percentile(watch.delays(20, Duration.ofMillis(530)), 0.5);
      bench.note(name + ": share of a core when idle", idle);
      bench.note(name + ": median seconds from file to commit", delay);
      double commit = watch.commitMillis();
      bench.note(name + ": median milliseconds for a commit", commit);
      return new Upkeep(run.seconds(), idle, commit);
    }
  }

  /** Files of one line each, up to yesterday. {@code generate} would sync each to the disk. */
  private static Path history(Path folder, int files) throws IOException {
    DateTimeFormatter days =
        DateTimeFormatter.ofPattern("'AWSLogs/111122223333/vpcflowlogs/us-east-1/'uuuu/MM/dd");
    DateTimeFormatter names =
        DateTimeFormatter.ofPattern(
            "'111122223333_vpcflowlogs_us-east-1_fl-0a1_'uuuuMMdd'T'HHmm'Z_'");
    LocalDateTime today = LocalDate.now(ZoneOffset.UTC).atStartOfDay();
    for (int i = 0; i < files; i++) {
      LocalDateTime time = today.minusDays(1 + i / FILES_A_DAY).plusMinutes(i % FILES_A_DAY);
      Path file =
          folder
              .resolve(days.format(time))
              .resolve(names.format(time) + HexFormat.of().toHexDigits(i) + ".log");
      if (i % FILES_A_DAY == 0) {
        Files.createDirectories(file.getParent());
      }
      long start = time.toEpochSecond(ZoneOffset.UTC);
      Files.writeString(
          file,
          "2 111122223333 eni-0a1 10.0.0.1 10.0.0.2 50000 443 6 1 40 "
              + start
              + " "
              + start
              + " ACCEPT OK\n");
    }
    return folder;
  }
}
