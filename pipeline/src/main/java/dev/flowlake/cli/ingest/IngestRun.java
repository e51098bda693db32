package dev.flowlake.cli.ingest;

import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.ProgressBar;
import dev.flowlake.format.Parse;
import dev.flowlake.job.DryRun;
import dev.flowlake.job.FirstKind;
import dev.flowlake.job.IngestJob;
import dev.flowlake.job.IngestSummary;
import dev.flowlake.job.IngestTarget;
import dev.flowlake.job.LakeSurvey;
import dev.flowlake.job.StreamDryRun;
import dev.flowlake.match.MatchFiles;
import dev.flowlake.match.MatchStream;
import dev.flowlake.monitor.Alerts;
import dev.flowlake.monitor.MetricsServer;
import dev.flowlake.monitor.TableVitals;
import dev.flowlake.records.Decoder;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.Run;
import dev.flowlake.run.RunStatus;
import dev.flowlake.run.RunnerTraits;
import dev.flowlake.runner.Runner;
import dev.flowlake.schema.TableShape;
import dev.flowlake.sink.DeltaSink;
import dev.flowlake.sink.Preview;
import dev.flowlake.source.Unit;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeTable;
import dev.flowlake.table.StartTime;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PBegin;
import org.apache.beam.sdk.values.PCollection;

/**
 * Sets up and runs the job that an {@code ingest}'s options ask for. Each way gives the exit
 * status.
 */
record IngestRun(IngestCommand given, PipelineOptions options, IngestReport report, Output output) {
  int intoTable(LakeTable table, MatchFiles all) throws IOException {
    MatchFiles match = all.notYetIn(table.forCommand(given.dryRun));
    Table open = table.open(options);
    RunStatus status = RunStatus.of(options);
    DeltaSink sink = given.tableOptions.applyTo(given.sink(table.location()));
    IngestSummary imported = importOwnTables(table, sink);
    TableState state = RetryPolicy.BRIEF.run(status, open::read);
    TableShape shape = state.shape();
    sink = sink.startingFrom(shape);
    given.tableOptions.enrich.replacements(shape).forEach(output::warn);
    given.chosen.warnOfExpired(state.ledger().manifest().floor(), given.reload, output);
    given.tableOptions.format.requireKindOf(shape);
    Parse parse = given.tableOptions.parse(shape, options);
    Optional<Instant> start = given.chosen.newStart(open);
    if (given.dryRun || start.isPresent()) {
      // This checks the options against the table, and a run that is refused must set no start.
      Preview preview = sink.preview(given.tableOptions.recipe(shape, options), options);
      if (given.dryRun) {
        return new DryRunReport(output)
            .print(DryRun.of(start.map(match::startingAt).orElse(match), preview, options));
      }
      StartTime.set(open, start.orElseThrow());
    }
    if (shape.isNew()) {
      sink = FirstKind.of(match, parse.decoder(), options).map(sink::makingTableOf).orElse(sink);
    }
    return run(table, shape, match, sink, summary -> report.print(imported.plus(summary)));
  }

  int intoTable(LakeTable table, MatchStream all) throws IOException {
    Table open = table.open(options);
    TableState state = RetryPolicy.BRIEF.run(RunStatus.of(options), open::read);
    TableShape shape = state.shape();
    DeltaSink sink = given.tableOptions.applyTo(given.sink(table.location())).startingFrom(shape);
    sink =
        given.watching.watch
            ? sink.withCommitInterval(StreamOptions.gathering(given.commitInterval))
            : sink;
    given.tableOptions.enrich.replacements(shape).forEach(output::warn);
    given.tableOptions.format.requireKindOf(shape);
    Optional<Instant> start = given.chosen.newStart(open);
    if (given.dryRun) {
      Preview preview = sink.preview(given.tableOptions.recipe(shape, options), options);
      return new DryRunReport(output)
          .print(
              StreamDryRun.of(
                  start.map(all::startingAt).orElse(all).notYetIn(table), preview, options));
    }
    if (start.isPresent()
        && !start.equals(StartTime.isSet(open) ? StartTime.of(open) : Optional.empty())) {
      if (given.sources.stream()
          .noneMatch(source -> state.ledger().positions().of(source).isEmpty())) {
        output.warn(
            "--start-at changes nothing: the table goes on from where it stands in the stream.");
      } else {
        // A run that is refused must set no start.
        Preview unused = sink.preview(given.tableOptions.recipe(shape, options), options);
        StartTime.set(open, start.get());
      }
    }
    return run(table, shape, all.notYetIn(table), sink, report::print);
  }

  private int run(
      LakeTable table,
      TableShape shape,
      PTransform<PBegin, PCollection<Unit>> match,
      DeltaSink sink,
      ToIntFunction<IngestSummary> ending)
      throws IOException {
    IngestJob job =
        new IngestJob(
            new IngestTarget.OneTable(
                table,
                given.tableOptions.parse(shape, options),
                records ->
                    given.tableOptions.enrich.apply(
                        records, given.tableOptions.schemaMode, shape, options),
                sink),
            options);
    if (given.watching.watch) {
      return watch(
          job,
          match,
          new TableVitals(
              table.open(options),
              RunStatus.of(options),
              options.as(RunnerTraits.class).getWorkersInProcess()));
    }
    IngestSummary summary = runOnce(job, match);
    if (summary.count(IngestCounter.ROWS) + summary.count(IngestCounter.FILES_FAILED) == 0
        && shape.kind() != null) {
      long version = sink.remember(given.tableOptions.recipe(shape, options), options);
      summary = summary.at(Map.of(Locations.name(table.location()), version));
    }
    return ending.applyAsInt(summary);
  }

  int intoLake(LakeFolder folder, MatchFiles all) throws IOException {
    LakeSetup setup =
        new LakeSetup(
            folder, new LakeOptions(given.command, given.ownOptions), given::sink, output, options);
    MatchFiles match = all.notYetIn(setup.destination());
    Decoder probe = given.tableOptions.format.parse().decoder();
    // The lake's start is kept with its other files.
    Table keeper = Table.open(folder.tableLocation(LakeFolder.OTHER_FILES), options);
    Optional<Instant> start = given.chosen.newStart(keeper);
    if (given.dryRun) {
      return new DryRunReport(output)
          .print(
              LakeSurvey.of(
                  start.map(match::startingAt).orElse(match),
                  setup.destination().kinds(),
                  probe,
                  options));
    }
    if (start.isPresent()) {
      StartTime.set(keeper, start.get());
    }
    IngestJob job =
        new IngestJob(
            new IngestTarget.Lake(setup.destination(), setup.sink(probe, given.commitInterval)),
            options);
    if (given.watching.watch) {
      return watch(
          job,
          match,
          TableVitals.ofLake(
              folder, options, options.as(RunnerTraits.class).getWorkersInProcess()));
    }
    return report.printLake(setup.remember(runOnce(job, match)));
  }

  private IngestSummary runOnce(IngestJob job, PTransform<PBegin, PCollection<Unit>> match)
      throws IOException {
    try (ProgressBar unused = ProgressBar.show(output.err(), RunStatus.of(job.options()))) {
      return given.watching.queue != null && match instanceof MatchFiles files
          ? job.drain(files, given.watching.queue)
          : job.run(match);
    }
  }

  private IngestSummary importOwnTables(LakeTable table, DeltaSink sink) throws IOException {
    OwnTableSources own =
        new OwnTableSources(
            OwnTableSources.among(given.sources, table, options),
            table,
            sink,
            shape -> given.tableOptions.recipe(shape, options).stages(),
            options);
    own.requireWhole(given.reload || given.chosen.choosesDays());
    if (given.dryRun) {
      own.describe(output);
      return IngestSummary.NONE;
    }
    return own.run(
        () ->
            given.watching.watch
                ? given.aws.applyTo(given.runner.options(Runner.Mode.BOUNDED))
                : options);
  }

  private int watch(IngestJob job, PTransform<PBegin, PCollection<Unit>> match, TableVitals vitals)
      throws IOException {
    Runnable onStop = () -> Run.of(job.options()).parts(Alerts.class).forEach(Alerts::flush);
    Integer port = given.watching.metricsPort;
    try (MetricsServer metrics =
            port == null ? null : MetricsServer.start(given.watching.metricsHost, port, vitals);
        StopSignal unused = new StopSignal(vitals.status(), output, onStop)) {
      if (metrics != null) {
        output.note("Serving /metrics and /health on port " + metrics.address().getPort() + ".");
      }
      output.note(
          "Watching %s. Stop at any time; the next start goes on from the table."
              .formatted(String.join(", ", given.sources)));
      // A job that is renewed sooner than it commits would never commit.
      Duration renewal = given.runner.runner().renewal();
      job.watch(
          match,
          !given.watching.noCompaction,
          renewal.multipliedBy(1 + 4 * given.commitInterval.toMinutes() / 60));
    }
    return 0;
  }
}
