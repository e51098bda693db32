package dev.flowlake.bench;

import static dev.flowlake.bench.Workbench.ingesting;

import dev.flowlake.bench.Workbench.Cost;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;

/**
 * JSON Lines, CSV and CloudTrail, beside DuckDB. Each is gzipped, and has values that never come
 * again.
 */
final class NamedFields {
  private static final int FILES = 40;
  private static final int ROWS_IN_A_FILE = 250_000;

  /**
   * An application's log, with ids, escapes, other scripts than Latin, and fields that are often
   * null.
   */
  private static final String FLAT =
      """
      strftime(make_timestamp(1767225600000000 + n * 8000), '%Y-%m-%dT%H:%M:%S.%gZ') AS "timestamp",
      ['info', 'info', 'info', 'warn', 'error'][1 + (hash(n, 1) % 5)::INT] AS level,
      md5(n::VARCHAR) AS "requestId",
      printf('10.%d.%d.%d', (hash(n * 3) % 16)::INT, (hash(n * 5) % 256)::INT, (hash(n * 7) % 256)::INT) AS "clientIp",
      '/api/v1/items/' || hash(n * 11) % 1000000 AS path,
      [200, 200, 200, 304, 404, 500][1 + (hash(n * 13) % 6)::INT] AS status,
      (hash(n * 17) % 500000) / 1000 AS "durationMs",
      hash(n * 19) % 3 = 0 AS cached,
      ['served', 'served from the cache', 'user said "no", twice', 'Größe überschritten', '見つかりません'][1 + (hash(n * 23) % 5)::INT] AS message,
      CASE WHEN hash(n * 29) % 10 = 0 THEN 'E' || hash(n * 31) % 300 END AS "errorCode"
      """;

  private static final String NESTED =
      """
      , {'id': hash(n * 37) % 100000, 'plan': ['free', 'team'][1 + (hash(n * 41) % 2)::INT]} AS "user",
      [{'key': 'k' || i, 'value': 'v' || hash(n + i) % 50} FOR i IN range((hash(n * 43) % 3)::INT)] AS tags
      """;

  /** DuckDB is given the columns, as flowlake is, and keeps the same free-form ones as JSON. */
  private static final String CLOUDTRAIL =
      """
      STRUCT(eventVersion VARCHAR, eventTime TIMESTAMP, eventSource VARCHAR, eventName VARCHAR,
      userIdentity STRUCT(type VARCHAR, principalId VARCHAR, arn VARCHAR, accountId VARCHAR,
        accessKeyId VARCHAR, userName VARCHAR, invokedBy VARCHAR, sessionContext STRUCT(
          sessionIssuer STRUCT(type VARCHAR, principalId VARCHAR, arn VARCHAR, accountId VARCHAR, userName VARCHAR),
          attributes STRUCT(creationDate TIMESTAMP, mfaAuthenticated VARCHAR), ec2RoleDelivery VARCHAR)),
      awsRegion VARCHAR, sourceIPAddress VARCHAR, userAgent VARCHAR, errorCode VARCHAR, errorMessage VARCHAR,
      requestParameters JSON, responseElements JSON, additionalEventData JSON, requestID VARCHAR, eventID VARCHAR,
      readOnly BOOLEAN, resources STRUCT(accountId VARCHAR, type VARCHAR, ARN VARCHAR)[], eventType VARCHAR,
      managementEvent BOOLEAN, recipientAccountId VARCHAR, eventCategory VARCHAR, sharedEventID VARCHAR,
      tlsDetails STRUCT(tlsVersion VARCHAR, cipherSuite VARCHAR, clientProvidedHostHeader VARCHAR))[]
      """;

  private NamedFields() {}

  static void jsonLines(Workbench bench) throws Exception {
    Logs logs = applicationLogs(bench, "json", FLAT + NESTED);
    compare(bench, logs, "SELECT *, \"timestamp\"::TIMESTAMP::DATE AS date FROM read_json(%s)");
  }

  static void csv(Workbench bench) throws Exception {
    Logs logs = applicationLogs(bench, "csv", FLAT);
    compare(bench, logs, "SELECT *, \"timestamp\"::TIMESTAMP::DATE AS date FROM read_csv(%s)");
  }

  /** DuckDB holds a whole document in memory, so these files are smaller. */
  static void cloudTrail(Workbench bench) throws Exception {
    Logs logs = bench.logs(bench.scaled(2000), 5000, "--format", "cloudtrail");
    compare(
        bench,
        logs,
        "SELECT event.*, event.eventTime::DATE AS date FROM (SELECT unnest(Records) AS event FROM read_json(%s, columns = {Records: "
            + DuckDb.quote(CLOUDTRAIL)
            + "}))");
  }

  private static void compare(Workbench bench, Logs logs, String query) throws Exception {
    String rows = query.formatted(DuckDb.quote(logs.folder() + "/**/*.gz"));
    List<Cost> costs = bench.inTurns(ingesting("flowlake", logs), Rivals.duckDb(logs, rows));
    bench.atLeast("Times as fast as DuckDB", costs.get(0).speedOver(costs.get(1)), 1.2);
    bench.note("Size, over DuckDB's", costs.get(0).megabytes() / costs.get(1).megabytes());
  }

  private static Logs applicationLogs(Workbench bench, String format, String columns)
      throws IOException {
    long rows = bench.scaled(ROWS_IN_A_FILE);
    Path kept = bench.kept("application-%dx%d-%s".formatted(FILES, rows, format));
    if (!Files.exists(kept)) {
      Path folder = Files.createDirectory(bench.newFolder());
      LongStream.range(0, FILES)
          .parallel()
          .forEach(
              file ->
                  DuckDb.query(
                      "COPY (SELECT %s FROM range(%d, %d) AS numbers(n)) TO %s (FORMAT %s, COMPRESSION gzip)"
                          .formatted(
                              columns,
                              file * rows,
                              (file + 1) * rows,
                              DuckDb.quote("%s/app-%d.%s.gz".formatted(folder, file, format)),
                              format)));
      Files.move(folder, kept);
    }
    return new Logs(kept, FILES * rows);
  }
}
