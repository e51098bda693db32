package dev.flowlake.cli.query;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.options.Spelling;
import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.RowPrinter;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.index.ColumnPath;
import dev.flowlake.runner.ScratchFolder;
import dev.flowlake.scan.Filter;
import dev.flowlake.scan.FoundRow;
import dev.flowlake.scan.Matches;
import dev.flowlake.scan.Search;
import dev.flowlake.scan.SearchTimeline;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeNotTableException;
import dev.flowlake.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.beam.sdk.annotations.Internal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Find rows by address, port, action, account and time.",
      "A row must pass every filter, and passes one by any of its values.",
      "A lake gives one timeline from all its tables."
    })
@Internal
public final class FindCommand implements Callable<Integer> {
  /** How often to ask whether the reader has left, which flushes the output. */
  private static final int CHECK_ROWS = 256;

  @Parameters(paramLabel = "TABLE|LAKE", description = "A local folder or s3://BUCKET/PREFIX.")
  private String location;

  @Mixin private FilterOptions filters;

  @Option(names = "--limit", paramLabel = "N", description = "Stop after this many rows.")
  private long limit = Long.MAX_VALUE;

  @Option(
      names = "--columns",
      paramLabel = "NAME",
      split = ",",
      description =
          "What to print, or all. Default: the main ones in a table, all in the other formats.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--show-match",
      description = "Add the column matched: the address or network that the row met.")
  private boolean showsMatch;

  @Mixin private ResultOptions result;

  @Option(names = "--explain", description = "Print what each step skips, in place of the rows.")
  private boolean explain;

  @Mixin private VersionOptions version;
  @Mixin private AwsOptions aws;
  @Mixin private Output output;

  private boolean isLake;
  private long printed;

  @Override
  public Integer call() throws IOException {
    if (limit < 0) {
      throw output.wrongUsage("--limit must be 0 or more.");
    }
    if (showsMatch && !filters.hasAddresses()) {
      throw output.wrongUsage("--show-match needs --ip, --ip-file, --src or --dst.");
    }
    result.check(output);
    Table table = aws.tableToRead(location);
    Filter filter = filters.filter(table.storage(), output);
    List<SearchTimeline.Member> tables = open(table);
    checkColumns(tables);
    SearchTimeline timeline = SearchTimeline.plan(tables, filter);
    warn(timeline);
    if (explain) {
      PlanPrinter.print(timeline, isLake, result.printed(), output);
      return 0;
    }
    Map<String, List<ShownColumn>> columns = new LinkedHashMap<>();
    timeline.parts().forEach(part -> columns.put(part.name(), columns(part.search())));
    if (result.isParquet()) {
      Path made = ScratchFolder.create("find").resolve("rows.parquet");
      read(timeline, columns, FoundRows.inParquet(columns, made));
      result.deliver(made, aws);
    } else if (isLake && result.printed() != RowPrinter.Format.JSON && !output.isJson()) {
      read(timeline, columns, FoundRows.printedTogether(columns, result.printed(), output));
    } else {
      read(timeline, columns, FoundRows.printedApart(columns, result.printed(), output));
    }
    if (isTable() || result.isParquet()) {
      output.note(
          String.format(
              Locale.ROOT,
              "%s%s; %,d of %,d files could match.",
              Output.count(printed, "row"),
              printed == limit ? ", the limit" : "",
              timeline.parts().stream().mapToLong(part -> part.plan().files().size()).sum(),
              timeline.parts().stream().mapToLong(part -> part.plan().filesTotal()).sum()));
    }
    return 0;
  }

  private boolean isTable() {
    return !result.isParquet() && result.printed() == RowPrinter.Format.TABLE && !output.isJson();
  }

  private List<SearchTimeline.Member> open(Table table) throws IOException {
    try {
      return List.of(
          new SearchTimeline.Member(
              Locations.name(table.location()), table, version.of(table, output)));
    } catch (LakeNotTableException lake) {
      isLake = true;
      if (version.isNumber()) {
        throw output.wrongUsage(
            "Each table of a lake has versions of its own. Give --as-of, or name one table.");
      }
      List<SearchTimeline.Member> tables = new ArrayList<>();
      for (String name : lake.tables()) {
        Table member =
            new Table(table.storage(), new LakeFolder(table.location()).tableLocation(name));
        if (!name.equals(LakeFolder.OTHER_FILES) && member.hasBegun()) {
          tables.add(new SearchTimeline.Member(name, member, version.of(member, output)));
        }
      }
      if (tables.isEmpty()) {
        throw new FlowlakeException(
            "The lake at %s has no table of logs yet. Fill it with `flowlake ingest`."
                .formatted(table.location()));
      }
      return tables;
    }
  }

  private void checkColumns(List<SearchTimeline.Member> tables) {
    List<TableSchema> schemas =
        tables.stream().map(table -> table.snapshot().layout().schema()).toList();
    List<String> known =
        schemas.stream().flatMap(schema -> schema.names().stream()).distinct().toList();
    for (String name : names.equals(List.of("all")) ? List.<String>of() : names) {
      if (!isAdded(name)
          && schemas.stream().allMatch(schema -> ColumnPath.of(name).typeIn(schema) == null)) {
        throw output.wrongUsage(
            Spelling.unknown("column", name, known)
                + (isLake
                    ? " No table of the lake has it."
                    : " The table has %s.".formatted(String.join(", ", known))));
      }
    }
  }

  private boolean isAdded(String column) {
    return (isLake && column.equals(ShownColumn.TABLE.name()))
        || (showsMatch && column.equals(ShownColumn.MATCHED));
  }

  private void warn(SearchTimeline timeline) {
    if (!timeline.leftOut().isEmpty()) {
      output.note(
          "Left out, for want of a column to filter by: %s."
              .formatted(String.join(", ", timeline.leftOut())));
    }
    int damaged = timeline.parts().stream().mapToInt(part -> part.plan().damagedSegments()).sum();
    if (damaged > 0) {
      output.warn(
          "%d segments of the address index are damaged or denied, so more files are read. `flowlake index --check` makes them again."
              .formatted(damaged));
    }
  }

  /** A table's own column that has the name of an added one gets a number after it. */
  private List<ShownColumn> columns(Search search) {
    List<ShownColumn> columns = new ArrayList<>();
    if (isLake) {
      columns.add(ShownColumn.TABLE);
    }
    if (showsMatch) {
      columns.add(ShownColumn.matched(new Matches(search), filters::spelling));
    }
    Set<String> taken = new HashSet<>(search.shape().schema().names());
    for (ShownColumn own : ownColumns(search.shape())) {
      columns.add(isAdded(own.name()) ? own.named(FoundRows.freeName(own.name(), taken)) : own);
    }
    return columns;
  }

  private List<ShownColumn> ownColumns(TableShape table) {
    if (names.isEmpty() && isTable()) {
      return isLake ? ShownColumn.summary(table) : ShownColumn.brief(table);
    }
    if (names.isEmpty() || names.equals(List.of("all"))) {
      return ShownColumn.all(table.schema());
    }
    return names.stream()
        .map(ColumnPath::of)
        .filter(path -> path.typeIn(table.schema()) != null)
        .map(path -> ShownColumn.of(path, table.schema()))
        .toList();
  }

  /** One table's rows come as they are stored, which needs no sorting. */
  private void read(SearchTimeline timeline, Map<String, List<ShownColumn>> columns, FoundRows rows)
      throws IOException {
    Function<String, Collection<String>> toRead =
        name ->
            requireNonNull(columns.get(name)).stream()
                .flatMap(column -> column.reads().stream())
                .map(ColumnPath::top)
                .collect(toSet());
    try (rows) {
      if (isLake) {
        timeline.read(toRead, row -> print(row, rows));
        return;
      }
      SearchTimeline.Part part = timeline.parts().get(0);
      part.search()
          .read(
              part.plan(),
              toRead.apply(part.name()),
              batch ->
                  IntStream.range(0, batch.size())
                          .allMatch(row -> print(new FoundRow(part.name(), batch, row), rows))
                      && !output.out().checkError());
    } catch (UncheckedIOException failure) {
      throw failure.getCause();
    }
  }

  /** Answers whether more rows are wanted: a reader such as {@code head} may have left. */
  private boolean print(FoundRow row, FoundRows rows) {
    if (printed == limit) {
      return false;
    }
    try {
      rows.add(row);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return ++printed < limit && (printed % CHECK_ROWS != 0 || !output.out().checkError());
  }
}
