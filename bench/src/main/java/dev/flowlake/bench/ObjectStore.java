package dev.flowlake.bench;

import static dev.flowlake.bench.Workbench.ingesting;
import static dev.flowlake.bench.Workbench.makingTable;

import dev.flowlake.bench.Workbench.Contender;
import dev.flowlake.bench.Workbench.Cost;
import dev.flowlake.servers.AwsServer;
import dev.flowlake.servers.Fault;
import dev.flowlake.servers.Minio;
import dev.flowlake.servers.S3Proxy;
import dev.flowlake.table.Replay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** From and to MinIO, which shares the machine's cores. */
final class ObjectStore {
  private ObjectStore() {}

  static void rate(Workbench bench) throws Exception {
    Logs logs = bench.standardLogs();
    List<Cost> costs =
        bench.inTurns(
            ingesting("local files", logs),
            through(Minio.get(), bench, "MinIO", logs, upload(logs)));
    bench.atLeast("Rate, over local files'", costs.get(1).speedOver(costs.get(0)), 0.7);
  }

  static void slowRequests(Workbench bench) throws Exception {
    Logs logs = bench.logs(bench.scaled(3000), 5000);
    String source = upload(logs);
    List<Cost> costs;
    try (S3Proxy plain = S3Proxy.before(Minio.get());
        S3Proxy delaying = S3Proxy.before(Minio.get())) {
      delaying.inject(request -> true, S3Proxy.ALWAYS, new Fault.Delay(Duration.ofMillis(50)));
      costs =
          bench.inTurns(
              through(plain, bench, "MinIO behind a proxy", logs, source),
              through(delaying, bench, "The same, 50 ms slower", logs, source));
      bench.note(
          "Requests for each file",
          (double) plain.requests().size() / bench.runs / logs.files().size());
    }
    Cost quick = costs.get(0);
    Cost slow = costs.get(1);
    bench.note(
        "Cores that flowlake keeps busy, with no delay", quick.cpuSeconds() / quick.seconds());
    bench.note("Cores that flowlake keeps busy, with 50 ms", slow.cpuSeconds() / slow.seconds());
    bench.note("Seconds of commits, with 50 ms", slow.commitSeconds());
    bench.note("Rate with 50 ms, over the rate with none", quick.seconds() / slow.seconds());
  }

  private static String upload(Logs logs) throws IOException {
    String bucket = Minio.get().newBucket();
    for (Path file : logs.files()) {
      Minio.get().put(bucket + "/" + logs.folder().relativize(file), Files.readAllBytes(file));
    }
    return bucket;
  }

  private static Contender through(
      AwsServer server, Workbench bench, String name, Logs logs, String source) {
    Minio minio = Minio.get();
    return makingTable(
        name,
        logs.rows(),
        copy -> {
          String table = minio.newBucket() + "/table";
          Program.Run run =
              Workbench.ingest(source, table).with(server.arguments().toArray()).run();
          Path downloads = Files.createDirectories(bench.newFolder());
          Files.move(Replay.download(minio, table, downloads), copy);
          return run;
        });
  }
}
