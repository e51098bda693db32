package dev.flowlake.sink;

import static java.util.Objects.requireNonNull;

import dev.flowlake.error.FlowlakeException;
import dev.flowlake.records.Recipe;
import dev.flowlake.run.CompressedValue;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.RunStatus;
import dev.flowlake.schema.TableShape;
import dev.flowlake.source.StreamUnit;
import dev.flowlake.source.Unit;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.CommitDeadline;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/** Writes to one table: commits results, and reads again what could not be committed. */
final class TableSink implements SinkTables {
  /** The most source files in one commit, so that its memory does not follow the backlog. */
  static final int MOST_FILES = 16_000;

  private static final long serialVersionUID = 1;
  private static final int MOST_ROUNDS = 20;
  private static final int FILES_READ_AGAIN_TOGETHER = 500;

  private final String sinkId = UUID.randomUUID().toString();
  private final SinkSettings settings;
  private final @Nullable Recipe recipe;
  private final boolean continuous;
  private final RetryPolicy retries;

  private final Check check;

  /** Throws if the sink's rows cannot go into the table. */
  interface Check extends Serializable {
    TableShape shapeOf(TableState state) throws IOException;
  }

  TableSink(SinkSettings settings, Recipe recipe, boolean continuous, RetryPolicy retries) {
    this(
        settings, recipe, continuous, retries, state -> settings.shapeOf(state, recipe.settings()));
  }

  /** There is no recipe for Beam rows, which cannot be made again. */
  TableSink(
      SinkSettings settings,
      @Nullable Recipe recipe,
      boolean continuous,
      RetryPolicy retries,
      Check check) {
    this.continuous = continuous;
    this.check = check;
    this.settings = settings;
    this.recipe = recipe;
    this.retries = retries;
  }

  @Override
  public void validate(PipelineOptions options) {
    Table table = settings.table().open(options);
    RetryPolicy.BRIEF.run(
        RunStatus.of(options), () -> check.shapeOf(table.readWithin(Duration.ofMinutes(1))));
  }

  @Override
  public void write(Unit unit, PipelineOptions options, BiConsumer<String, UnitResult> out) {
    unit.stream()
        .ifPresentOrElse(
            partitions -> write(partitions, options, out),
            () -> pass(read(unit.files(), options), options, out));
  }

  private void write(StreamUnit unit, PipelineOptions options, BiConsumer<String, UnitResult> out) {
    RunStatus status = RunStatus.of(options);
    StreamWriter writer = writerOf(unit, options);
    while (writer.hasMore()) {
      UnitResult result = retries.run(status, writer::next).orElse(null);
      if (result == null) {
        continue;
      }
      pass(List.of(result), options, out);
      if (result.tableId() == null && writer.hasMore()) {
        // A rival may make the table with other types. All that follows would then be dropped too.
        Committer.Receipt receipt =
            retries.run(status, () -> committer(options).commit(List.of(result)));
        if (receipt.version() >= 0 && !receipt.admission().unitsLeftOver.isEmpty()) {
          writer.startOver();
        }
      }
    }
  }

  private StreamWriter writerOf(StreamUnit unit, PipelineOptions options) {
    if (settings.reload()) {
      throw new FlowlakeException(
          "Cannot replace the rows of %s: a stream may no longer have their records. Read it into a new table."
              .formatted(unit.source()));
    }
    return new StreamWriter(settings, requireNonNull(recipe), unit, options);
  }

  List<UnitResult> read(List<StoredFile> files, PipelineOptions options) {
    return retries.run(
        RunStatus.of(options),
        () -> new UnitWriter(settings, requireNonNull(recipe), options).write(files));
  }

  /** Sends results on to the final commit, and in a backfill also commits them now and then. */
  void pass(List<UnitResult> results, PipelineOptions options, BiConsumer<String, UnitResult> out) {
    results.forEach(result -> out.accept(settings.table().location(), result));
    if (!continuous) {
      retries.run(
          RunStatus.of(options),
          () -> {
            committer(options).commitWhenDue(results);
            return results;
          });
    }
  }

  CommitListener listener() {
    return settings.listener();
  }

  private Committer committer(PipelineOptions options) {
    return Committer.of(sinkId, settings, recipe != null && recipe.guardsSchema(), options);
  }

  @Override
  public void commit(
      String table,
      Iterable<CompressedValue<UnitResult>> gathered,
      PipelineOptions options,
      LongConsumer versions) {
    List<UnitResult> results = new ArrayList<>();
    Set<String> attempts = new HashSet<>();
    int files = 0;
    for (CompressedValue<UnitResult> packed : gathered) {
      UnitResult result = packed.unpack(UnitResult.class);
      if (attempts.add(result.attempt())) {
        results.add(result);
        files += result.claim().reports().size();
      }
      if (files >= MOST_FILES) {
        commitAll(results, options, versions);
        results = new ArrayList<>();
        files = 0;
      }
    }
    commitAll(results, options, versions);
    if (!continuous) {
      settings.listener().finished(options);
    }
  }

  private void commitAll(List<UnitResult> first, PipelineOptions options, LongConsumer versions) {
    RunStatus status = RunStatus.of(options);
    Committer committer = committer(options);
    CommitCounts counts = new CommitCounts(settings.table(), continuous);
    List<UnitResult> results = new ArrayList<>(first);
    // The first result gives a new table its columns, and that should not be left to chance.
    results.sort(
        Comparator.comparing(
            result ->
                result.claim().reports().stream()
                    .findFirst()
                    .map(report -> report.file().location())
                    .orElse("")));
    for (int round = 1; !results.isEmpty(); round++) {
      Committer.Receipt receipt = retries.run(status, () -> committer.commit(results));
      if (receipt.version() < 0 && results.get(0).streamUnit() != null) {
        counts.addWithoutTable(receipt.admission());
        return;
      }
      counts.add(receipt.admission(), status);
      if (receipt.version() >= 0 && (receipt.committed() || !continuous)) {
        versions.accept(receipt.version());
      }
      List<StoredFile> leftOver = List.copyOf(receipt.admission().leftOver.values());
      results.clear();
      if (!leftOver.isEmpty()) {
        results.addAll(readAgain(leftOver, round, options));
      }
      if (!continuous) {
        receipt
            .admission()
            .orphans
            .forEach(
                unit ->
                    IngestCounter.FILES_PASSED_OVER.note(
                        "Some partitions of %s are left for the next run: their parents are not read to their end yet."
                            .formatted(unit.source())));
      }
      for (StreamUnit unit : receipt.admission().unitsLeftOver) {
        results.addAll(readAgain(unit, round, options));
      }
    }
  }

  private List<UnitResult> readAgain(StreamUnit unit, int round, PipelineOptions options) {
    if (round == MOST_ROUNDS) {
      throw new FlowlakeException(
          "Cannot commit records of %s to %s: other runs came first %d times. Run the job again."
              .formatted(unit.source(), settings.table(), MOST_ROUNDS));
    }
    List<UnitResult> results = new ArrayList<>();
    StreamWriter writer = writerOf(unit, options);
    while (writer.hasMore()) {
      retries.run(RunStatus.of(options), writer::next).ifPresent(results::add);
    }
    return results;
  }

  private List<UnitResult> readAgain(List<StoredFile> files, int round, PipelineOptions options) {
    if (recipe == null) {
      throw new FlowlakeException(
          "Cannot commit %d files of rows, among them %s, to %s: the table was replaced or got other column types, or they were written over %d days ago. Run the job anew on their input, without its saved state."
              .formatted(
                  files.size(),
                  files.get(0).location(),
                  settings.table(),
                  CommitDeadline.BEAM_ROWS.toDays()));
    }
    if (round == MOST_ROUNDS) {
      throw new FlowlakeException(
          "Cannot commit %d files, among them %s, to %s: the table changed while they were written, or that was over 12 hours ago. Run the job again."
              .formatted(files.size(), files.get(0).location(), settings.table()));
    }

    List<UnitResult> results = new ArrayList<>();
    for (int from = 0; from < files.size(); from += FILES_READ_AGAIN_TOGETHER) {
      List<StoredFile> some =
          files.subList(from, Math.min(files.size(), from + FILES_READ_AGAIN_TOGETHER));
      results.addAll(read(some, options));
    }
    return results;
  }
}
