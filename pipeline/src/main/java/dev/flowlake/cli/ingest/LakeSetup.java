package dev.flowlake.cli.ingest;

import dev.flowlake.cli.output.Output;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.format.Kinds;
import dev.flowlake.format.OtherFilesDecoder;
import dev.flowlake.format.kind.Kind;
import dev.flowlake.job.IngestSummary;
import dev.flowlake.job.RegisteredKinds;
import dev.flowlake.records.Decoder;
import dev.flowlake.records.Recipe;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.RunStatus;
import dev.flowlake.schema.TableShape;
import dev.flowlake.sink.DeltaSink;
import dev.flowlake.sink.LakeSink;
import dev.flowlake.table.LakeDestination;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeKinds;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.beam.sdk.options.PipelineOptions;

/**
 * Works out how each table of a lake is written, also those that do not exist yet, so that a kind
 * of log that comes later needs no restart.
 */
final class LakeSetup {
  private final Map<String, LakeSink.Target> targets = new TreeMap<>();
  private final Set<String> existing = new HashSet<>();
  private final LakeDestination destination;
  private final PipelineOptions options;

  /**
   * @param sinks gives the sink for a location, with the options that all tables share
   */
  LakeSetup(
      LakeFolder folder,
      LakeOptions given,
      Function<String, DeltaSink> sinks,
      Output output,
      PipelineOptions options) {
    this.options = options;
    LakeKinds kinds = new RegisteredKinds();
    List<String> begun =
        RetryPolicy.BRIEF.run(
            RunStatus.of(options),
            () -> new LakeDestination(folder, kinds, Set.of()).begunTables(options));
    Set<String> blocked = new HashSet<>();
    for (Kind kind : Kinds.specific()) {
      String name = LakeKinds.tableOf(kind.name());
      String location = folder.tableLocation(name);
      TableOptions shaping = given.of(kind);
      try {
        TableShape shape =
            begun.contains(name) ? shapeOf(Table.open(location, options)) : TableShape.NEW;
        shaping.enrich.replacements(shape).forEach(warning -> output.warn(name + ": " + warning));
        DeltaSink sink =
            shaping.applyTo(sinks.apply(location)).startingFrom(shape).makingTableOf(kind.name());
        targets.put(name, new LakeSink.Open(shaping.recipe(shape, options), sink));
        if (!shape.isNew()) {
          existing.add(name);
        }
      } catch (FlowlakeException trouble) {
        if (!begun.contains(name)) {
          throw trouble;
        }
        output.warn(
            "%s The table %s takes no files until the next run."
                .formatted(trouble.getMessage(), name));
        targets.put(name, new LakeSink.Blocked(String.valueOf(trouble.getMessage())));
        blocked.add(name);
      }
    }
    DeltaSink others =
        sinks.apply(folder.tableLocation(LakeFolder.OTHER_FILES)).partitionedBy().replacingRows();
    targets.put(
        LakeFolder.OTHER_FILES,
        new LakeSink.Open(new Recipe(new OtherFilesDecoder(), List.of()), others));
    this.destination = new LakeDestination(folder, kinds, Set.copyOf(blocked));
  }

  /** The ledger is left alone, so that a watch goes on by itself once that has been repaired. */
  private TableShape shapeOf(Table table) {
    return RetryPolicy.BRIEF.run(
        RunStatus.of(options),
        () -> {
          Snapshot latest = table.delta().latest().orElse(null);
          return latest == null ? table.read().shape() : TableProperties.shape(latest);
        });
  }

  LakeDestination destination() {
    return destination;
  }

  LakeSink sink(Decoder probe, Duration commitInterval) {
    return new LakeSink(destination, probe, targets, commitInterval);
  }

  /**
   * Has the tables that a run gave nothing remember its options, which otherwise come with rows.
   */
  IngestSummary remember(IngestSummary summary) {
    Map<String, Long> versions = new HashMap<>();
    summary
        .byTable()
        .forEach(
            (name, done) -> {
              if (existing.contains(name)
                  && done.count(IngestCounter.ROWS) + done.count(IngestCounter.FILES_FAILED) == 0
                  && targets.get(name) instanceof LakeSink.Open open) {
                try {
                  versions.put(name, open.sink().remember(open.recipe(), options));
                } catch (IOException | FlowlakeException trouble) {
                  RunStatus.of(options).warn(String.valueOf(trouble.getMessage()));
                }
              }
            });
    return summary.at(versions);
  }
}
