package dev.flowlake.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** What the built-in rules find in made-up traffic, and how soon. */
final class Detections {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** Four networks write a file every five minutes. */
  private static final int FILES_IN_A_DAY = 4 * 288;

  private static final int ROWS = 5000;

  /** The addresses of the intrusion that {@code generate --format bucket} plants. */
  private static final String INTRUDER = "203.0.113.";

  private Detections() {}

  static void measure(Workbench bench) throws Exception {
    int files = Math.max(4, bench.scaled(FILES_IN_A_DAY));
    Path logs = bench.newFolder();
    Path table = bench.newFolder();
    Path findings = bench.newFolder();
    Workbench.ingest(bench.logs(files, ROWS).folder(), table).run();
    Program detect = Program.flowlake("detect", table, "--findings", findings, "--json");
    Program.Run day = detect.run();
    bench.note("Seconds for the rules on a day of flows", day.seconds());
    bench.atMost(
        "Findings in a day of ordinary flows",
        JSON.readTree(day.out()).path("findings").asDouble(),
        9);
    intrusion(bench);

    // The newest logs are in the windows that each arrival makes the rules compute again.
    Instant newest = Instant.parse("2026-01-01T00:00:00Z").plusSeconds((files - 1) / 4 * 300L);
    double[] delays =
        delays(bench, Workbench.ingest(Files.createDirectories(logs), table), detect, logs, newest);
    bench.note("Seconds from file to alert, median", Workbench.percentile(delays, 0.5));
    bench.atMost(
        "Seconds from file to alert, 95th percentile", Workbench.percentile(delays, 0.95), 10);
  }

  /** Every kind of log, over a day. */
  private static void intrusion(Workbench bench) throws IOException {
    Path logs = bench.newFolder();
    Path lake = bench.newFolder();
    Program.flowlake(
            "generate",
            logs,
            "--format",
            "bucket",
            "--files",
            Math.max(4, bench.scaled(24)),
            "--rows",
            1000,
            "--span",
            "1d")
        .run();
    Program.flowlake("ingest", logs, "--lake", lake).run();
    List<String> intruders = new ArrayList<>();
    int others = 0;
    for (String line :
        Program.flowlake("detect", lake, "--dry-run", "--json").run().out().lines().toList()) {
      JsonNode finding = JSON.readTree(line);
      if (finding.path("key").toString().contains(INTRUDER)) {
        intruders.add(finding.path("rule").asText());
      } else {
        others++;
      }
    }
    bench.atLeast(
        "Steps of the intrusion found, of its scan and its upload",
        intruders.stream()
            .filter(List.of("port_scan", "large_upload")::contains)
            .distinct()
            .toList()
            .size(),
        2);
    bench.atMost("Other findings in that lake", others, 9);
  }

  /** From each file's arrival to its alert, through a watch of the logs and one of the table. */
  private static double[] delays(
      Workbench bench, Program ingest, Program detect, Path logs, Instant at) throws Exception {
    Map<String, Instant> alerted = new ConcurrentHashMap<>();
    HttpServer hook =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    hook.createContext(
        "/",
        exchange -> {
          try (exchange) {
            alerted.putIfAbsent(
                JSON.readTree(exchange.getRequestBody()).at("/key/srcaddr").asText(),
                Instant.now());
            exchange.sendResponseHeaders(204, -1);
          }
        });
    hook.start();
    Object[] watching = {"--watch", "--poll", "2s", "--commit-interval", "2s"};
    String url = "http://127.0.0.1:" + hook.getAddress().getPort();
    try (Background loading = new Background(bench, ingest.with(watching));
        Background detecting =
            new Background(bench, detect.with(watching).with("--webhook", url))) {
      // The first alert shows that both have started, and is not timed.
      deliverScan(logs, 0, at);
      await(alerted, List.of(scanner(0)), loading, detecting);
      Map<String, Instant> arrived = new HashMap<>();
      Random gaps = new Random(1);
      for (int scan = 1; scan <= Math.max(3, bench.scaled(40)); scan++) {
        TimeUnit.MILLISECONDS.sleep(500 + gaps.nextInt(2000));
        deliverScan(logs, scan, at);
        arrived.put(scanner(scan), Instant.now());
      }
      await(alerted, List.copyOf(arrived.keySet()), loading, detecting);
      return arrived.entrySet().stream()
          .mapToDouble(
              scan ->
                  Duration.between(scan.getValue(), requireNonNull(alerted.get(scan.getKey())))
                          .toMillis()
                      / 1e3)
          .toArray();
    } finally {
      hook.stop(0);
    }
  }

  private static String scanner(int number) {
    return "101.7." + number / 250 + "." + (1 + number % 250);
  }

  private static void deliverScan(Path logs, int number, Instant at) throws IOException {
    StringBuilder text =
        new StringBuilder(
            "srcaddr dstaddr srcport dstport protocol packets bytes start end action\n");
    for (int port = 1; port <= 2000; port++) {
      text.append(
          "%s 10.0.0.10 50000 %d 6 1 44 %3$d %3$d REJECT\n"
              .formatted(scanner(number), port, at.getEpochSecond()));
    }
    Files.move(
        Files.writeString(logs.resolve(".staged"), text, UTF_8), logs.resolve(number + ".log"));
  }

  private static void await(
      Map<String, Instant> alerted, List<String> scanners, Background loading, Background detecting)
      throws Exception {
    Instant deadline = Instant.now().plus(Duration.ofMinutes(3));
    while (!alerted.keySet().containsAll(scanners)) {
      if (Instant.now().isAfter(deadline)) {
        throw new IllegalStateException("An alert never came: " + loading.log() + detecting.log());
      }
      loading.runFor(Duration.ZERO);
      detecting.runFor(Duration.ofMillis(100));
    }
  }
}
