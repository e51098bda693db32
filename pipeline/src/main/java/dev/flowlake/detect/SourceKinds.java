package dev.flowlake.detect;

import static java.util.Objects.requireNonNullElse;

import dev.flowlake.delta.Snapshot;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Stores;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeNotTableException;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import java.io.IOException;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.beam.sdk.options.PipelineOptions;

/** Finds the table of each kind of log, in a table or in a lake that may gain tables. */
final class SourceKinds {
  /** A mapped table has other columns than those that the built-in rules name. */
  record KindTable(String location, boolean isMapped) {}

  private final String location;
  private final PipelineOptions options;
  private final Map<String, KindTable> byKind = new TreeMap<>();
  private final Set<String> known = new HashSet<>();
  private boolean isLake;

  SourceKinds(String location, PipelineOptions options) {
    this.location = location;
    this.options = options;
  }

  Map<String, KindTable> find() throws IOException {
    if (!isLake && byKind.isEmpty()) {
      try {
        add(location, Table.open(location, options).snapshot());
      } catch (LakeNotTableException lake) {
        isLake = true;
      }
    }
    if (isLake) {
      LakeFolder lake = new LakeFolder(location);
      for (String name : lake.tables(Stores.forTable(options), known)) {
        Snapshot snapshot =
            known.contains(name)
                ? null
                : Table.open(lake.tableLocation(name), options).delta().latest().orElse(null);
        if (snapshot != null) {
          known.add(name);
          add(lake.tableLocation(name), snapshot);
        }
      }
    }
    return byKind;
  }

  /**
   * In a lake only the table that is named for its kind counts, and no copy or summary beside it.
   */
  private void add(String table, Snapshot snapshot) {
    TableShape shape = TableProperties.shape(snapshot);
    String kind = requireNonNullElse(shape.kind(), "generic");
    if (!isLake || table.endsWith("/" + kind.replace('-', '_'))) {
      byKind.put(kind, new KindTable(table, shape.settings().containsKey(TableShape.MAPPING)));
    }
  }
}
