package dev.flowlake.cli.query;

import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.sql.FlowsView;
import dev.flowlake.sql.NamedTable;
import dev.flowlake.sql.Sql;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeNotTableException;
import dev.flowlake.table.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The tables that a statement of {@code sql} sees: a table or a lake's, and any others. */
final class SqlTables {
  @Option(
      names = "--with",
      paramLabel = "NAME=TABLE",
      description = "Show another table, under this name. May repeat.")
  private List<String> others = new ArrayList<>();

  @Mixin private VersionOptions version;

  List<NamedTable> open(String location, String statement, AwsOptions aws, Output output)
      throws IOException {
    Map<String, String> added = added(output);
    List<NamedTable> tables = new ArrayList<>();
    Table table = aws.tableToRead(location);
    try {
      tables.add(NamedTable.of(NamedTable.LOGS, table, version.of(table, output)));
    } catch (LakeNotTableException lake) {
      if (version.isNumber()) {
        throw output.wrongUsage(
            "Each table of a lake has versions of its own. Give --as-of, or name one table.");
      }
      for (String name : named(lake.tables(), statement)) {
        Table member = aws.tableToRead(new LakeFolder(table.location()).tableLocation(name));
        if (member.hasBegun()) {
          tables.add(NamedTable.of(name, member, version.of(member, output)));
        }
      }
    }
    for (Map.Entry<String, String> other : added.entrySet()) {
      if (tables.stream().anyMatch(shown -> shown.name().equalsIgnoreCase(other.getKey()))) {
        throw output.wrongUsage(
            "There is already a table called %s. Give --with another name."
                .formatted(other.getKey()));
      }
      Table with = aws.tableToRead(other.getValue());
      tables.add(NamedTable.of(other.getKey(), with, with.snapshot()));
    }
    return tables;
  }

  /**
   * Opening a table takes requests, so those that a statement cannot mean stay shut. One that names
   * none, such as SHOW TABLES, sees all.
   */
  private static List<String> named(List<String> tables, String statement) {
    List<String> named =
        tables.stream()
            .filter(
                name ->
                    Sql.mentions(statement, name)
                        || (name.equals(FlowsView.IN_A_LAKE)
                            && Sql.mentions(statement, FlowsView.NAME)))
            .toList();
    return named.isEmpty() || Sql.listsTables(statement) ? tables : named;
  }

  private Map<String, String> added(Output output) {
    Map<String, String> added = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String other : others) {
      String[] parts = other.split("=", 2);
      if (parts.length < 2 || !parts[0].matches("\\w+") || parts[1].isBlank()) {
        throw output.wrongUsage(
            "--with takes NAME=TABLE, such as owners=s3://lake/owners, with letters, digits and _ in the name.");
      }
      if (added.put(parts[0], parts[1]) != null) {
        throw output.wrongUsage("--with has the name %s twice.".formatted(parts[0]));
      }
    }
    return added;
  }
}
