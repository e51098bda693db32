package dev.flowlake.bench;

import static dev.flowlake.bench.Workbench.makingTable;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.flowlake.bench.Workbench.Cost;
import dev.flowlake.servers.KafkaBroker;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** JSON records from a real broker, which shares the machine's cores. */
final class Kafka {
  /** The fields of {@link #record}, as Spark is told them. */
  static final String FIELDS =
      "timestamp TIMESTAMP, level STRING, requestId STRING, clientIp STRING, path STRING, status LONG, durationMs DOUBLE, cached BOOLEAN, message STRING, errorCode STRING";

  private static final int PARTITIONS = 8;
  private static final int RECORDS_A_SECOND = 1000;
  private static final List<String> LEVELS = List.of("info", "info", "info", "warn", "error");
  private static final List<Integer> STATUSES = List.of(200, 200, 200, 304, 404, 500);
  private static final List<String> MESSAGES =
      List.of(
          "served",
          "served from the cache",
          "user said \\\"no\\\", twice",
          "Größe überschritten",
          "見つかりません");

  private final KafkaBroker broker = KafkaBroker.get();
  private final SplittableRandom random = new SplittableRandom(1);
  private final String topic;
  private long sent;

  private Kafka() throws Exception {
    topic = broker.newTopic(PARTITIONS);
  }

  static void backlog(Workbench bench) throws Exception {
    Kafka kafka = new Kafka();
    int records = bench.scaled(10_000_000);
    try (Producer<byte[], byte[]> producer = kafka.producer(100)) {
      Instant start = Instant.parse("2026-01-01T00:00:00Z");
      for (long n = 0; n < records; n++) {
        kafka.send(producer, start.plusMillis(8 * n));
      }
    }
    String source = kafka.broker.location(kafka.topic);
    String address = kafka.broker.address();
    List<Cost> costs =
        bench.inTurns(
            makingTable("flowlake", records, table -> Workbench.ingest(source, table).run()),
            makingTable(
                "Spark Structured Streaming",
                records,
                table -> Spark.ingestTopic(address, kafka.topic, table).run()));
    bench.atLeast("Times as fast as Spark", costs.get(0).speedOver(costs.get(1)), 4);
    bench.atMost("Peak memory, MB", costs.get(0).peakMegabytes(), 1000);
    bench.note("Million records a second", records / costs.get(0).seconds() / 1e6);
    kafka.broker.admin().deleteTopics(List.of(kafka.topic)).all().get();
  }

  static void latency(Workbench bench) throws Exception {
    for (String runner : List.of("direct", "spark", "flink")) {
      double[] delays = new Kafka().delays(bench, runner);
      bench.note(
          runner + ": seconds from record to commit, median", Workbench.percentile(delays, 0.5));
      bench.atMost(runner + ": the same, 95th percentile", Workbench.percentile(delays, 0.95), 5);
    }
  }

  /** Of the records that are sent, at a steady rate, after the watch's first commit. */
  private double[] delays(Workbench bench, String runner) throws Exception {
    DeltaFolder table = new DeltaFolder(bench.newFolder());
    Program ingest =
        Workbench.ingest(broker.location(topic), table.folder())
            .with("--watch", "--commit-interval", "2s", "--runner", runner);
    try (Background watch = new Background(bench, ingest);
        Producer<byte[], byte[]> producer = producer(5)) {
      send(producer, Instant.now());
      awaitRows(table, watch);
      Instant start = Instant.now();
      long startNanos = System.nanoTime();
      for (long n = 0; n < (long) RECORDS_A_SECOND * Math.max(5, bench.scaled(45)); n++) {
        TimeUnit.NANOSECONDS.sleep(
            startNanos + n * 1_000_000_000 / RECORDS_A_SECOND - System.nanoTime());
        send(producer, Instant.now());
      }
      awaitRows(table, watch);
      return table.secondsToCommit("timestamp", start);
    }
  }

  private void awaitRows(DeltaFolder table, Background watch) throws Exception {
    watch.runUntil(() -> table.recordedRows() >= sent);
    Workbench.requireRows("The watched table", sent, table.rows());
  }

  private Producer<byte[], byte[]> producer(int lingerMillis) {
    return broker.producer(
        Map.of("compression.type", "lz4", "batch.size", 128 << 10, "linger.ms", lingerMillis));
  }

  private void send(Producer<byte[], byte[]> producer, Instant time) {
    int partition = (int) (sent++ % PARTITIONS);
    // The rows are counted afterwards, which shows a failure to send.
    var unused = producer.send(new ProducerRecord<>(topic, partition, null, record(time)));
  }

  /** An application's log, with ids, escapes, other scripts than Latin, and a rare field. */
  private byte[] record(Instant time) {
    HexFormat hex = HexFormat.of();
    return ("{\"timestamp\":\""
            + time
            + "\",\"level\":\""
            + oneOf(LEVELS)
            + "\",\"requestId\":\""
            + hex.toHexDigits(random.nextLong())
            + hex.toHexDigits(random.nextLong())
            + "\",\"clientIp\":\"10."
            + random.nextInt(16)
            + "."
            + random.nextInt(256)
            + "."
            + random.nextInt(256)
            + "\",\"path\":\"/api/v1/items/"
            + random.nextInt(1_000_000)
            + "\",\"status\":"
            + oneOf(STATUSES)
            + ",\"durationMs\":"
            + random.nextInt(500)
            + "."
            + random.nextInt(1000)
            + ",\"cached\":"
            + (random.nextInt(3) == 0)
            + ",\"message\":\""
            + oneOf(MESSAGES)
            + (random.nextInt(10) == 0 ? "\",\"errorCode\":\"E" + random.nextInt(300) : "")
            + "\"}")
        .getBytes(UTF_8);
  }

  private <T> T oneOf(List<T> values) {
    return values.get(random.nextInt(values.size()));
  }
}
