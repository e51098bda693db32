package dev.flowlake.sql;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Scan;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.schema.TableShape;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import java.util.function.Predicate;
import org.apache.beam.sdk.annotations.Internal;

/** Some files of a table, under the name that queries know them by. */
@Internal
public record NamedTable(String name, Table table, TableShape shape, Scan scan) {
  /** The name of the table that a command was given. */
  public static final String LOGS = "logs";

  /** One whole version of a table. */
  public static NamedTable of(String name, Table table, Snapshot snapshot) {
    return new NamedTable(name, table, TableProperties.shape(snapshot), snapshot.scan());
  }

  /** Only the files that pass this test, with all their rows. */
  public NamedTable where(Predicate<DataFile> test) {
    return new NamedTable(name, table, shape, scan.where(test));
  }
}
