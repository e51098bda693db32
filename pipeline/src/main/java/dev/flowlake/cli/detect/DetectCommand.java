package dev.flowlake.cli.detect;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.flowlake.cli.ingest.StopSignal;
import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.options.ConfigFile;
import dev.flowlake.cli.options.FollowOptions;
import dev.flowlake.cli.options.RunnerOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.ProgressBar;
import dev.flowlake.cli.output.RowPrinter;
import dev.flowlake.delta.DeltaPreload;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.detect.AlertDestination;
import dev.flowlake.detect.DetectJob;
import dev.flowlake.detect.DetectSummary;
import dev.flowlake.detect.Finding;
import dev.flowlake.detect.NewFindings;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.run.RunStatus;
import dev.flowlake.runner.Runner;
import dev.flowlake.runner.ScratchFolder;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.Stores;
import dev.flowlake.table.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code flowlake detect}. */
@Command(description = "Run rules on a table or a lake, keep their findings, and send alerts.")
@Internal
public final class DetectCommand implements Callable<Integer> {

  @Parameters(paramLabel = "TABLE|LAKE", description = "The logs.")
  private String source;

  @Option(
      names = "--findings",
      paramLabel = "TABLE",
      description = "The folder of the findings. It is made if need be.")
  private @Nullable String findings;

  @Mixin private RuleOptions rules;
  @Mixin private AlertOptions alerts;

  @Option(
      names = "--since",
      paramLabel = "TIME",
      description = "Compute no window that ends by this time, such as 7d for a week ago.")
  private @Nullable Instant since;

  @Option(names = "--dry-run", description = "Print the findings; keep nothing and send nothing.")
  private boolean dryRun;

  @Mixin private FollowOptions follow;
  @Mixin private RunnerOptions runner;
  @Mixin private AwsOptions aws;
  @Mixin ConfigFile config;
  @Mixin private Output output;

  private Set<String> told = Set.of();

  @Override
  public Integer call() throws IOException {
    follow.check(output);
    if (dryRun && (follow.watches() || runner.runner() != Runner.DIRECT)) {
      throw output.wrongUsage(
          "--dry-run runs once, on the direct runner. Leave --watch and --runner out.");
    }
    if (!dryRun && findings == null) {
      throw output.wrongUsage("Give --findings TABLE, or --dry-run to print the findings.");
    }
    DeltaPreload.start();
    PipelineOptions options = aws.applyTo(runner.options(Runner.Mode.BOUNDED));
    RunStatus.of(options).onWarning(output::warn);
    if (dryRun) {
      return tryOnThePast(options);
    }
    List<AlertDestination> destinations = alerts.open(options, output);
    try {
      DetectJob job = job(requireNonNull(findings), destinations, options);
      return follow.watches() ? watch(job, options) : report(runOnce(job, options));
    } finally {
      for (AlertDestination destination : destinations) {
        destination.close();
      }
    }
  }

  private DetectJob job(
      String table, List<AlertDestination> destinations, PipelineOptions options) {
    Storage storage = Stores.forTable(options);
    return new DetectJob(
        new DetectJob.Settings(
            Locations.canonical(source),
            Locations.canonical(table),
            since,
            alerts.suppress,
            follow.commitInterval()),
        () -> rules.current(storage, output::warn),
        destinations,
        options);
  }

  private DetectSummary runOnce(DetectJob job, PipelineOptions options) throws IOException {
    try (ProgressBar unused = ProgressBar.show(output.err(), RunStatus.of(options))) {
      return job.runOnce();
    }
  }

  /** The findings go to a table in a temporary folder, so a trial takes the path of a real run. */
  private int tryOnThePast(PipelineOptions options) throws IOException {
    Path folder = ScratchFolder.create("findings");
    try {
      DetectSummary summary = runOnce(job(folder.toString(), List.of(), options), options);
      Table table = Table.open(Locations.canonical(folder.toString()), options);
      Snapshot snapshot = table.read().snapshot();
      ObjectMapper json = new ObjectMapper();
      try (RowPrinter list = output.list(Finding.COLUMNS.toArray(String[]::new))) {
        if (snapshot != null) {
          new NewFindings(table, snapshot)
              .forAll(
                  finding ->
                      list.row(
                          finding.id(),
                          finding.rule(),
                          finding.title(),
                          finding.severity(),
                          finding.start(),
                          finding.end(),
                          json.convertValue(finding.toJson().get("key"), Object.class),
                          json.convertValue(finding.toJson().get("details"), Object.class)));
        }
      }
      output.note(describe(summary) + " Nothing was kept or sent.");
      warnOfNewFaults(summary);
      return summary.failures().isEmpty() ? 0 : Output.PARTLY_FAILED;
    } finally {
      FileUtils.deleteQuietly(folder.toFile());
    }
  }

  private int watch(DetectJob job, PipelineOptions options) throws IOException {
    try (StopSignal unused = new StopSignal(RunStatus.of(options), output, () -> {})) {
      output.note(
          "Watching %s. Stop at any time; the next start goes on from the table."
              .formatted(source));
      job.watch(
          follow.poll(),
          summary -> {
            if (summary.alertsSent() > 0) {
              print(summary);
            }
            warnOfNewFaults(summary);
          });
    }
    return 0;
  }

  private int report(DetectSummary summary) {
    print(summary);
    warnOfNewFaults(summary);
    if (summary.alertsWaiting() > 0) {
      throw new FlowlakeException(
          "Not every alert was delivered. Those that wait are kept, and the next run sends them.");
    }
    return summary.failures().isEmpty() ? 0 : Output.PARTLY_FAILED;
  }

  private void print(DetectSummary summary) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("table", findings);
    fields.put("version", summary.version());
    fields.put("rules", summary.rules());
    fields.put("windows", summary.windows());
    fields.put("findings", summary.findings());
    fields.put("alerts_sent", summary.alertsSent());
    fields.put("alerts_held_back", summary.alertsHeldBack());
    fields.put("alerts_waiting", summary.alertsWaiting());
    fields.put("failures", summary.failures());
    output.summary(
        fields,
        String.format(
            Locale.ROOT,
            "%s Alerts: %,d sent, %,d held back as repeats, %,d waiting.",
            describe(summary),
            summary.alertsSent(),
            summary.alertsHeldBack(),
            summary.alertsWaiting()));
  }

  private static String describe(DetectSummary summary) {
    return String.format(
        Locale.ROOT,
        "Rules: %d. Windows computed: %,d. Findings in them: %,d.",
        summary.rules().size(),
        summary.windows(),
        summary.findings());
  }

  /** A watch says each fault once, for as long as it lasts. */
  private void warnOfNewFaults(DetectSummary summary) {
    Set<String> faults = new LinkedHashSet<>(summary.undelivered());
    summary
        .failures()
        .forEach(
            (rule, cause) ->
                faults.add("The rule %s fails, and the others go on. %s".formatted(rule, cause)));
    faults.stream().filter(fault -> !told.contains(fault)).forEach(output::warn);
    told = faults;
  }
}
