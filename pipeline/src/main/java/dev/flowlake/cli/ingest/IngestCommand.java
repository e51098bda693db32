package dev.flowlake.cli.ingest;

import static java.util.Objects.requireNonNullElse;

import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.options.ConfigFile;
import dev.flowlake.cli.options.RunnerOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.delta.DeltaPreload;
import dev.flowlake.match.MatchFiles;
import dev.flowlake.match.MatchStream;
import dev.flowlake.monitor.AlertSettings;
import dev.flowlake.monitor.AlertingListener;
import dev.flowlake.monitor.Alerts;
import dev.flowlake.run.RunStatus;
import dev.flowlake.runner.Runner;
import dev.flowlake.sink.DeltaSink;
import dev.flowlake.source.Unit;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeTable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PBegin;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code flowlake ingest}. */
@Command(description = "Read log files into a table or a lake, each exactly once.")
@Internal
public final class IngestCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "SOURCE",
      arity = "1..*",
      description =
          "A file, a folder or a glob, local or in S3; or kinesis://STREAM or kafka://HOST:PORT/TOPIC.")
  List<String> sources;

  @Option(
      names = "--table",
      paramLabel = "TABLE",
      description = "The table's folder. It is made if need be.")
  private @Nullable String location;

  @Option(
      names = "--lake",
      paramLabel = "FOLDER",
      description = "Give each kind of log a table of its own in this folder.")
  private @Nullable String lake;

  /** Hidden, since it is written in a config file, whose entries reach it as JSON. */
  @Option(names = "--tables", hidden = true)
  List<String> ownOptions = new ArrayList<>();

  @Mixin TableOptions tableOptions;

  @Option(
      names = "--commit-interval",
      paramLabel = "30s",
      description = "How often new rows become visible.")
  Duration commitInterval = Duration.ofSeconds(30);

  @Option(names = "--reload", description = "Read the chosen files again, and replace their rows.")
  boolean reload;

  @Option(
      names = "--dry-run",
      description = "Show what would be read and the schema, and write nothing.")
  boolean dryRun;

  @Mixin SourceOptions chosen;
  @Mixin private StreamOptions streams;
  @Mixin WatchOptions watching;

  @Mixin RunnerOptions runner;
  @Mixin AwsOptions aws;
  @Mixin private KafkaPropertyOptions kafka;
  @Mixin ConfigFile config;
  @Mixin private Output output;
  @Spec CommandSpec command;

  @Override
  public Integer call() throws IOException {
    if ((reload || dryRun) && (watching.watch || watching.queue != null)) {
      throw output.wrongUsage("--reload and --dry-run go with neither --watch nor --queue.");
    }
    if ((location == null) == (lake == null)) {
      throw output.wrongUsage(
          "Give --table TABLE, or --lake FOLDER for a table of each kind of log.");
    }
    if (lake == null && !ownOptions.isEmpty()) {
      throw output.wrongUsage("The key tables of a config file goes with --lake.");
    }
    DeltaPreload.start();
    String typed = requireNonNullElse(lake, location);
    String place = Locations.canonical(typed);
    PTransform<PBegin, PCollection<Unit>> match;
    try {
      // Wrong values are refused before anything is opened.
      tableOptions.format.parse();
      tableOptions.applyTo(sink(place));
      match = StreamOptions.namesAny(sources) ? matchStream() : matchFiles();
    } catch (IllegalArgumentException invalid) {
      throw output.wrongUsage(String.valueOf(invalid.getMessage()));
    }
    PipelineOptions options =
        aws.applyTo(runner.options(watching.watch ? Runner.Mode.STREAMING : Runner.Mode.BOUNDED));
    kafka.applyTo(options, output);
    RunStatus status = RunStatus.of(options);
    status.onWarning(output::warn);
    // Set up before the job, so that an Error on any thread can be alerted.
    Alerts topic = alerts(place).map(settings -> Alerts.of(settings, options)).orElse(null);
    IngestReport report = new IngestReport(output, typed, match instanceof MatchStream);
    IngestRun run = new IngestRun(this, options, report, output);
    try {
      if (match instanceof MatchStream stream) {
        return run.intoTable(LakeTable.at(place), stream);
      }
      return lake == null
          ? run.intoTable(LakeTable.at(place), (MatchFiles) match)
          : run.intoLake(new LakeFolder(place), (MatchFiles) match);
    } catch (IOException | RuntimeException | Error failure) {
      if (topic != null) {
        topic.jobFailed(failure);
      }
      throw failure;
    } finally {
      status.end();
    }
  }

  private MatchFiles matchFiles() {
    streams.requireNone();
    MatchFiles match = chosen.match(sources);
    return watching.applyTo(reload ? match.includingThoseRead() : match, commitInterval);
  }

  private MatchStream matchStream() {
    chosen.checkStart();
    return watching.applyTo(
        streams.match(sources, chosen.workers(), commitInterval), commitInterval);
  }

  private Optional<AlertSettings> alerts(String table) {
    return Optional.ofNullable(dryRun ? null : watching.alertTopic)
        .map(topic -> new AlertSettings(topic, table));
  }

  /** A table's sink, with the options that all tables share. */
  DeltaSink sink(String table) {
    DeltaSink sink = DeltaSink.to(table).withCommitInterval(commitInterval);
    sink = reload ? sink.replacingRows() : sink;
    return alerts(table).map(AlertingListener::new).map(sink::withListener).orElse(sink);
  }
}
