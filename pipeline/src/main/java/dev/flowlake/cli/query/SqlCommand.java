package dev.flowlake.cli.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.RowPrinter;
import dev.flowlake.sql.Database;
import dev.flowlake.sql.NamedTable;
import dev.flowlake.sql.Query;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Run a query in DuckDB's dialect.",
      "A table's name in it is logs, and a lake's tables have their own. In the view flows, traffic counts once."
    })
@Internal
public final class SqlCommand implements Callable<Integer> {
  /** How often to ask whether the reader has left, which flushes the output. */
  private static final int CHECK_ROWS = 4096;

  @Parameters(
      index = "0",
      paramLabel = "TABLE|LAKE",
      description = "A local folder or s3://BUCKET/PREFIX.")
  private String location;

  @Parameters(
      index = "1",
      paramLabel = "QUERY",
      description = "Such as \"SELECT count(*) FROM logs\"; - reads it from standard input.")
  private String query;

  @Mixin private ResultOptions result;

  @Option(
      names = "--explain",
      description = "Print how many files and which columns it reads, in place of the rows.")
  private boolean explain;

  @Mixin private SqlTables tables;
  @Mixin private DownloadOptions download;
  @Mixin private AwsOptions aws;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    String statement = query.equals("-") ? new String(System.in.readAllBytes(), UTF_8) : query;
    if (statement.isBlank()) {
      throw output.wrongUsage("The query is empty. Try \"SELECT count(*) FROM logs\".");
    }
    result.check(output);
    try (Database database =
            new Database(tables.open(location, statement, aws, output), download.mostBytes);
        Printer printer = new Printer()) {
      Query planned = new Query(database, statement);
      if (explain) {
        explain(planned.explain(), printer);
      } else if (result.isParquet()) {
        result.deliver(planned.saveAsParquet(), aws);
      } else {
        planned.run(printer);
      }
    }
    return 0;
  }

  /** The table is named only where there may be several. */
  private static void explain(List<Query.Explanation> tables, Printer printer) {
    int columns = tables.size() == 1 && tables.get(0).table().equals(NamedTable.LOGS) ? 3 : 4;
    printer.columns(List.of("files_total", "files_read", "columns", "table").subList(0, columns));
    for (Query.Explanation table : tables) {
      printer.row(
          List.of(table.filesTotal(), table.filesRead(), table.columns(), table.table())
              .subList(0, columns));
    }
  }

  private final class Printer implements Database.Receiver, AutoCloseable {
    private @Nullable RowPrinter rows;
    private long printed;

    @Override
    public void columns(List<String> names) {
      rows = output.list(result.printed(), names);
    }

    @Override
    public boolean row(List<? extends @Nullable Object> values) {
      requireNonNull(rows).row(values);
      return ++printed % CHECK_ROWS != 0 || !output.out().checkError();
    }

    @Override
    public void close() {
      if (rows != null) {
        rows.close();
      }
    }
  }
}
