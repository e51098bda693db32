package dev.flowlake.cli.query;

import dev.flowlake.cli.ingest.StopSignal;
import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.options.ConfigFile;
import dev.flowlake.cli.output.Output;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.export.Replica;
import dev.flowlake.export.dynamodb.DynamoDbExport;
import dev.flowlake.export.jdbc.JdbcExport;
import dev.flowlake.export.securitylake.SecurityLakeExport;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.RunStatus;
import dev.flowlake.storage.AccessOptions;
import dev.flowlake.storage.AwsClients;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Stores;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableWatch;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.DynamoDbClientBuilder;

/** {@code flowlake export}. */
@Command(description = "Write what changed in a table to DynamoDB, a database or Security Lake.")
@Internal
public final class ExportCommand implements Callable<Integer> {

  /** Security Lake asks for deliveries at least this far apart. */
  private static final Duration LAKE_POLL = Duration.ofMinutes(5);

  private static final Duration POLL = Duration.ofSeconds(10);

  @Parameters(paramLabel = "TABLE", description = "The table's folder.")
  private String table;

  @Option(
      names = "--dynamodb",
      paramLabel = "NAME",
      description = "A DynamoDB table whose key is one or two of the table's columns.")
  private @Nullable String dynamoDb;

  @Mixin private DatabaseOptions database;

  @Option(
      names = "--security-lake",
      paramLabel = "LOCATION",
      description = "The folder of a custom source, such as s3://BUCKET/ext/NAME.")
  private @Nullable String securityLake;

  @Option(
      names = "--class-uid",
      paramLabel = "N",
      description =
          "Write only the rows of this OCSF class, such as 3002. LOCATION keeps to it from then on.")
  private @Nullable Integer classUid;

  @Option(
      names = "--account-id",
      paramLabel = "ID",
      description = "The accountId of rows that name no AWS account. Default: external.")
  private @Nullable String account;

  @Option(
      names = "--destination-role-arn",
      paramLabel = "ARN",
      description =
          "A role to assume for DynamoDB or LOCATION, such as the one that Security Lake made for the source. Default: the table's.")
  private @Nullable String destinationRole;

  @Option(
      names = "--destination-external-id",
      paramLabel = "ID",
      description = "The external id that this role asks for. Default: --external-id.")
  private @Nullable String destinationExternalId;

  @Option(
      names = "--rebuild",
      description = "Replace what DynamoDB or the database holds, but for the rows that expired.")
  private boolean rebuild;

  @Option(names = "--watch", description = "Keep running, and export each change.")
  private boolean watch;

  @Option(
      names = "--poll",
      paramLabel = "10s",
      description = "How often a watch looks for changes. Default for Security Lake: 5m.")
  private @Nullable Duration poll;

  @Mixin private AwsOptions aws;
  @Mixin ConfigFile config;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    checkUsage();
    AccessOptions options = aws.options();
    RunStatus status = RunStatus.of(options);
    status.onWarning(output::warn);
    Table source = Table.open(Locations.canonical(table), options);
    AccessOptions destination = destinationRole == null ? options : inDestinationRole();
    if (securityLake != null) {
      return toSecurityLake(source, Locations.canonical(securityLake), destination, status);
    }
    if (dynamoDb != null) {
      try (DynamoDbClient client = dynamoDbClient(destination)) {
        return keepEqual(
            new DynamoDbExport(source, client, dynamoDb, output::warn), dynamoDb, status);
      }
    }
    String into = database.into();
    return keepEqual(
        new JdbcExport(source, () -> database.login(options), into, output::warn), into, status);
  }

  private void checkUsage() {
    if (Stream.of(dynamoDb, database.url, securityLake).filter(Objects::nonNull).count() != 1) {
      throw output.wrongUsage(
          "Give one of --dynamodb NAME, --jdbc URL --into NAME and --security-lake LOCATION.");
    }
    database.checkUsage(output);
    if (securityLake == null && (classUid != null || account != null)) {
      throw output.wrongUsage("--class-uid and --account-id go with --security-lake.");
    }
    if (securityLake != null && rebuild) {
      throw output.wrongUsage(
          "--rebuild does not go with --security-lake, where nothing is deleted.");
    }
    if (account != null && !account.matches("[\\w-]+")) {
      throw output.wrongUsage("--account-id takes letters, digits, _ and -, as in external_hq.");
    }
    if (destinationExternalId != null && destinationRole == null) {
      throw output.wrongUsage("--destination-external-id goes with --destination-role-arn.");
    }
    if (poll != null && (!watch || poll.isZero() || poll.isNegative())) {
      throw output.wrongUsage("--poll goes with --watch, and takes a time such as 10s.");
    }
  }

  /** The export backs off by itself, so the SDK's nine tries would only hide an outage. */
  private static DynamoDbClient dynamoDbClient(AccessOptions options) {
    DynamoDbClientBuilder builder =
        AwsClients.configure(DynamoDbClient.builder(), options, options.getTableRoleArn());
    return builder
        .overrideConfiguration(
            builder.overrideConfiguration().toBuilder()
                .retryStrategy(retries -> retries.maxAttempts(3))
                .build())
        .build();
  }

  private int keepEqual(Replica replica, String name, RunStatus status) {
    RetryPolicy.Work<Integer> round =
        () -> {
          Replica.Round done = replica.catchUp(rebuild);
          rebuild = false;
          report(
              Map.of(
                  "rows", done.written(),
                  "rows_deleted", done.deleted(),
                  "rows_refused", done.refused(),
                  "version", done.version()),
              done.written() + done.deleted() + done.refused() > 0,
              String.format(
                  Locale.ROOT,
                  "Exported version %d to %s: %,d rows written, %,d deleted, %,d refused.",
                  done.version(),
                  name,
                  done.written(),
                  done.deleted(),
                  done.refused()));
          return done.refused() == 0 ? 0 : Output.PARTLY_FAILED;
        };
    return watch ? watch(round, POLL, status) : RetryPolicy.BRIEF.run(status, round);
  }

  private int toSecurityLake(Table source, String location, AccessOptions lake, RunStatus status)
      throws IOException {
    String region =
        Locations.isS3(location) && aws.region() == null
            ? AwsClients.regionOf(location, lake)
            : aws.region();
    SecurityLakeExport export = new SecurityLakeExport(source, Stores.forTable(lake), location);
    RetryPolicy.Work<Integer> round =
        () -> {
          SecurityLakeExport.Written written;
          try {
            written =
                export.run(
                    region,
                    Objects.requireNonNullElse(account, "external"),
                    classUid == null ? null : classUid.toString());
          } catch (IOException failure) {
            throw withAdviceOnTheRole(failure, location);
          }
          report(
              Map.of("files", written.files(), "rows", written.rows()),
              written.rows() > 0,
              String.format(
                  Locale.ROOT,
                  "Exported %,d rows in %,d files to %s.",
                  written.rows(),
                  written.files(),
                  location));
          return 0;
        };
    return watch ? watch(round, LAKE_POLL, status) : round.run();
  }

  private IOException withAdviceOnTheRole(IOException failure, String location) {
    String message = String.valueOf(failure.getMessage());
    if (destinationRole == null
        && message.contains(location)
        && message.contains("403 AccessDenied")) {
      throw new FlowlakeException(
          message
              + " Security Lake makes a role for each source: pass it as --destination-role-arn.",
          failure);
    }
    return failure;
  }

  /** A watch says nothing of a round that had nothing to do. */
  private void report(Map<String, Long> counts, boolean didSomething, String text) {
    if (didSomething || !watch) {
      output.summary(new TreeMap<>(counts), didSomething ? text : "Nothing new to export.");
    }
  }

  private int watch(RetryPolicy.Work<Integer> round, Duration usualPoll, RunStatus status) {
    try (StopSignal unused = new StopSignal(status, output, () -> {})) {
      output.note("Watching %s. Stop at any time; the next start goes on.".formatted(table));
      TableWatch.run(status, Objects.requireNonNullElse(poll, usualPoll), round);
    }
    return 0;
  }

  private AccessOptions inDestinationRole() {
    AccessOptions options = aws.options();
    options.setTableRoleArn(destinationRole);
    if (destinationExternalId != null) {
      options.setRoleExternalId(destinationExternalId);
    }
    // --kms-key is the table's key, which neither this role nor the lake's subscribers may use.
    options.setSSEKMSKeyId(null);
    return options;
  }
}
