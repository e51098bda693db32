package dev.flowlake.bench;

import static java.util.stream.Collectors.groupingBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

/** A lake's watch and its detections, fed with every kind of log as the clock runs. */
final class Soak {
  private static final int PARTS = 8;
  private static final double MOST_GROWTH = 1.25;

  /** In a much shorter run, a part may have no commit to time. */
  private static final int LEAST_SECONDS = 18 * 60;

  /** A file, and after what share of the run it comes. */
  private record Arrival(Path file, double share) {}

  private record Sample(double commitMillis, double heapMegabytes, double cpuSeconds) {}

  private Soak() {}

  static void measure(Workbench bench) throws Exception {
    Duration length = Duration.ofSeconds(Math.max(LEAST_SECONDS, bench.scaled(2 * 3600)));
    WholeBucket bucket =
        WholeBucket.generate(
            bench,
            length.toSeconds() / 6,
            200,
            "--start",
            "now",
            "--span",
            length.toSeconds() + "s");
    Path logs = Files.createDirectories(bench.newFolder());
    Path lake = bench.newFolder();
    Path findings = bench.newFolder();
    Queue<Arrival> waiting = arrivals(bucket.folder());
    // The rules need a lake that exists.
    while (waiting.element().share() < 0.1 / PARTS) {
      deliver(waiting.remove().file(), bucket.folder(), logs);
    }
    Program load = Program.flowlake("ingest", logs, "--lake", lake);
    load.run();

    List<Sample> ofIngest = new ArrayList<>();
    List<Sample> ofDetect = new ArrayList<>();
    try (Background ingest = watch(bench, load);
        Background detect =
            watch(bench, Program.flowlake("detect", lake, "--findings", findings))) {
      Instant start = Instant.now();
      for (int part = 1; part <= PARTS; part++) {
        while (!waiting.isEmpty() && waiting.element().share() <= (double) part / PARTS) {
          Arrival next = waiting.remove();
          Instant due = start.plusMillis((long) (length.toMillis() * next.share()));
          ingest.runFor(Duration.between(Instant.now(), due));
          detect.runFor(Duration.ZERO);
          deliver(next.file(), bucket.folder(), logs);
        }
        ofIngest.add(sample(ingest));
        ofDetect.add(sample(detect));
        System.err.printf("%s %s%n", ofIngest.get(part - 1), ofDetect.get(part - 1));
      }
      ingest.runUntil(() -> bucket.isLoadedIn(lake));
    }
    bucket.requireRowsIn(lake);
    bench.note("Million records", bucket.rows() / 1e6);
    bench.atLeast("Findings", (double) new DeltaFolder(findings).rows(), 1);
    report(bench, "ingest", ofIngest, length);
    report(bench, "detect", ofDetect, length);
  }

  private static Background watch(Workbench bench, Program program) throws IOException {
    return new Background(
        bench,
        program
            .with("--watch", "--poll", "2s", "--commit-interval", "10s")
            .withJavaOption(CommitLog.TURN_ON));
  }

  /** The files of each source come evenly over the run, in the order of their names. */
  private static Queue<Arrival> arrivals(Path staged) throws IOException {
    Queue<Arrival> all = new PriorityQueue<>(Comparator.comparingDouble(Arrival::share));
    for (List<Path> ofSource :
        new Logs(staged, 0)
            .files().stream()
                .collect(
                    groupingBy(file -> file.toString().replaceFirst("/(\\d{4}/.*|[^/]*)$", "")))
                .values()) {
      for (int i = 0; i < ofSource.size(); i++) {
        all.add(new Arrival(ofSource.get(i), (double) i / ofSource.size()));
      }
    }
    return all;
  }

  private static void deliver(Path file, Path staged, Path watched) throws IOException {
    Path target = watched.resolve(staged.relativize(file));
    Files.createDirectories(target.getParent());
    Files.move(Files.setLastModifiedTime(file, FileTime.from(Instant.now())), target);
  }

  /** The heap is the least of three looks, since one may meet a batch that is under way. */
  private static Sample sample(Background watch) throws IOException, InterruptedException {
    double heap = Double.MAX_VALUE;
    for (int look = 0; look < 3; look++) {
      heap = Math.min(heap, watch.liveHeapMegabytes());
      watch.runFor(Duration.ofMillis(500));
    }
    return new Sample(watch.commitMillis(), heap, watch.cpuSeconds());
  }

  /** The last part is held to the second, since the first has the start and the compiler's work. */
  private static void report(Workbench bench, String name, List<Sample> parts, Duration length) {
    double seconds = (double) length.toSeconds() / PARTS;
    for (int part = 0; part < PARTS; part++) {
      Sample sample = parts.get(part);
      String upTo = "%s, up to minute %.0f: ".formatted(name, (part + 1) * seconds / 60);
      bench.note(upTo + "milliseconds for a commit, median", sample.commitMillis());
      bench.note(upTo + "live heap, MB", sample.heapMegabytes());
      double before = part == 0 ? 0 : parts.get(part - 1).cpuSeconds();
      bench.note(upTo + "share of a core", (sample.cpuSeconds() - before) / seconds);
    }
    Sample early = parts.get(1);
    Sample last = parts.get(PARTS - 1);
    bench.atMost(
        name + ": the last heap, over the second",
        last.heapMegabytes() / early.heapMegabytes(),
        MOST_GROWTH);
    bench.atMost(
        name + ": the last commit time, over the second",
        last.commitMillis() / early.commitMillis(),
        MOST_GROWTH);
  }
}
