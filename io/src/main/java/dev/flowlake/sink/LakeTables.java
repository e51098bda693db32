package dev.flowlake.sink;

import static java.util.Objects.requireNonNull;

import dev.flowlake.error.FlowlakeException;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.LedgerEntry;
import dev.flowlake.records.Decoder;
import dev.flowlake.records.UnitReader;
import dev.flowlake.run.CompressedValue;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.Run;
import dev.flowlake.run.RunStatus;
import dev.flowlake.source.FileReport;
import dev.flowlake.source.Unit;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.LakeDestination;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/**
 * Finds each file's table in a lake, and keeps one table's trouble from the others.
 *
 * <p>The table follows from the file alone, so that rivals agree on it. It is the one that the key
 * names, unless the file fails there and its content is of another kind.
 */
final class LakeTables implements SinkTables {
  private static final long serialVersionUID = 1;

  private final LakeDestination lake;
  private final Decoder probe;
  private final boolean continuous;
  private final Map<String, TableSink> sinks = new HashMap<>();
  private final Map<String, String> blocked = new HashMap<>();

  LakeTables(
      LakeDestination lake,
      Decoder probe,
      Map<String, LakeSink.Target> targets,
      boolean continuous) {
    this.lake = lake;
    this.probe = probe;
    this.continuous = continuous;
    targets.forEach(
        (name, target) -> {
          if (target instanceof LakeSink.Open open) {
            // Even a watch gives up soon, and offers the files again later.
            sinks.put(
                name,
                new TableSink(
                    open.sink().settings(), open.recipe(), continuous, RetryPolicy.BRIEF));
          } else {
            blocked.put(name, ((LakeSink.Blocked) target).cause());
          }
        });
  }

  @Override
  public void validate(PipelineOptions options) {}

  @Override
  public void write(Unit unit, PipelineOptions options, BiConsumer<String, UnitResult> out) {
    Map<String, List<StoredFile>> byKey = new TreeMap<>();
    Routes byContent = new Routes(options);
    for (StoredFile file : unit.files()) {
      String table = lake.kinds().tableByKey(file.location());
      if (table == null) {
        byContent.add(file);
      } else {
        byKey.computeIfAbsent(table, key -> new ArrayList<>()).add(file);
      }
    }
    byKey.forEach(
        (table, named) -> {
          List<UnitResult> results = new ArrayList<>();
          for (UnitResult result : read(table, named, options)) {
            result
                .without(report -> report.isFailed() && byContent.takesFrom(table, report.file()))
                .ifPresent(results::add);
          }
          pass(table, results, options, out);
        });
    byContent.files.forEach(
        (table, found) -> pass(table, read(table, found, options), options, out));
    byContent.failures.forEach(
        (table, reports) ->
            pass(
                table,
                reports.stream()
                    .map(report -> UnitResult.failed(report, Run.of(options).clock().millis()))
                    .toList(),
                options,
                out));
  }

  private interface Question {
    boolean of(Ledger ledger) throws IOException;
  }

  /** The tables of the files that had to be opened to find them. */
  private final class Routes {
    final Map<String, List<StoredFile>> files = new TreeMap<>();

    /** What the tables are to record of files that they need not read. */
    final Map<String, List<FileReport>> failures = new TreeMap<>();

    private final PipelineOptions options;
    private @Nullable UnitReader reader;

    Routes(PipelineOptions options) {
      this.options = options;
    }

    void add(StoredFile file) {
      UnitReader.Probe seen = look(file);
      String table = tableOf(seen);
      if (ask(table, ledger -> ledger.manifest().hasBelowFloor(file))) {
        // Its own table would neither take nor record it, so it would be opened at every run.
        table = LakeFolder.OTHER_FILES;
      }
      if (seen.refused()) {
        fail(
            Stream.concat(lake.kinds().tables().stream(), Stream.of(LakeFolder.OTHER_FILES))
                .filter(name -> name.equals(LakeFolder.OTHER_FILES) || hasFailed(name, file))
                .findFirst()
                .orElseThrow(),
            seen.report());
        return;
      }
      files.computeIfAbsent(table, key -> new ArrayList<>()).add(file);
      if (!table.equals(LakeFolder.OTHER_FILES) && hasFailed(LakeFolder.OTHER_FILES, file)) {
        forgetFailure(LakeFolder.OTHER_FILES, file);
      }
    }

    /** Takes a file that failed in the table of its key, if it is a log of another kind. */
    boolean takesFrom(String named, StoredFile file) {
      String table = tableOf(look(file));
      if (table.equals(named) || table.equals(LakeFolder.OTHER_FILES)) {
        return false;
      }
      files.computeIfAbsent(table, key -> new ArrayList<>()).add(file);
      if (hasFailed(named, file)) {
        forgetFailure(named, file);
      }
      return true;
    }

    private UnitReader.Probe look(StoredFile file) {
      return (continuous ? RetryPolicy.ENDLESS : RetryPolicy.BRIEF)
          .run(
              RunStatus.of(options),
              () -> {
                if (reader == null) {
                  reader = UnitReader.forProbing(probe, options);
                }
                return reader.probe(file);
              });
    }

    private String tableOf(UnitReader.Probe seen) {
      return lake.kinds().tableByContent(seen.kind());
    }

    private boolean hasFailed(String table, StoredFile file) {
      return ask(
          table,
          ledger -> {
            LedgerEntry entry = ledger.entry(file.location());
            return entry != null && entry.report().isFailed();
          });
    }

    private boolean ask(String table, Question question) {
      try {
        return question.of(
            Table.open(lake.folder().tableLocation(table), options)
                .readWithin(UnitWriter.FRESH)
                .ledger());
      } catch (IOException | FlowlakeException troubled) {
        // That is reported when the table is written to.
        return false;
      }
    }

    /** A table forgets a failed file when it hears that the file is gone. */
    private void forgetFailure(String table, StoredFile file) {
      fail(table, FileReport.failed(file, FileReport.GONE));
    }

    private void fail(String table, FileReport report) {
      failures.computeIfAbsent(table, key -> new ArrayList<>()).add(report);
    }
  }

  private TableSink sink(String table) {
    TableSink sink = sinks.get(table);
    if (sink == null) {
      throw new FlowlakeException(requireNonNull(blocked.get(table)));
    }
    return sink;
  }

  private List<UnitResult> read(String table, List<StoredFile> files, PipelineOptions options) {
    try {
      return sink(table).read(files, options);
    } catch (FlowlakeException trouble) {
      report(table, files.size(), trouble, options);
      return List.of();
    }
  }

  private void pass(
      String table,
      List<UnitResult> results,
      PipelineOptions options,
      BiConsumer<String, UnitResult> out) {
    try {
      if (!results.isEmpty()) {
        sink(table).pass(results, options, out);
      }
    } catch (FlowlakeException trouble) {
      // Results that were passed on are counted by the final commit.
      report(table, sinks.containsKey(table) ? 0 : results.size(), trouble, options);
    }
  }

  @Override
  public void commit(
      String location,
      Iterable<CompressedValue<UnitResult>> results,
      PipelineOptions options,
      LongConsumer versions) {
    String table = Locations.name(location);
    List<CompressedValue<UnitResult>> all = new ArrayList<>();
    results.forEach(all::add);
    try {
      sink(table).commit(location, all, options, versions);
    } catch (FlowlakeException trouble) {
      int files =
          all.stream()
              .mapToInt(result -> result.unpack(UnitResult.class).claim().reports().size())
              .sum();
      report(table, files, trouble, options);
    }
  }

  private void report(String table, int files, FlowlakeException trouble, PipelineOptions options) {
    if (trouble.getCause() instanceof Error || RunStatus.of(options).hasEnded()) {
      throw trouble;
    }
    String message = "The table %s took no files. %s".formatted(table, trouble.getMessage());
    IngestCounter.FILES_FAILED.add(table, files);
    if (continuous) {
      RunStatus.of(options).warn(message);
    } else if (files > 0) {
      IngestCounter.FILES_FAILED.note(message);
    }
    TableSink sink = sinks.get(table);
    if (sink != null) {
      sink.listener().refused(options, trouble);
    }
  }
}
