package dev.flowlake.enrich;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.format.values.Rescued;
import dev.flowlake.records.Stage;
import dev.flowlake.schema.Shaping;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableShape;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Adds the default columns to each batch, then those of each enrichment in turn. */
record Enrichments(List<Enrichment> enrichments, List<Remembered> replaced) implements Stage {
  @Override
  public Map<String, String> settings() {
    Map<String, String> settings = new HashMap<>();
    Stream.concat(enrichments.stream().map(Remembered::of), replaced.stream())
        .forEach(sort -> settings.put(sort.key(), sort.write(enrichments)));
    if (enrichments.stream().anyMatch(ServiceLookup.class::isInstance)) {
      settings.put(TableShape.SERVICE_LOOKUPS, "true");
    }
    return settings;
  }

  @Override
  public Step open(Context context) {
    List<Enrichment.Joiner> joiners = new ArrayList<>(List.of(new DefaultColumns()));
    enrichments.forEach(enrichment -> joiners.add(enrichment.open(context.options())));
    return (batch, file) -> {
      if (file.isImportedTable() && Shaping.of(file.table()).hidesValues()) {
        // It would bring dropped columns back, and look masked values up.
        return batch;
      }
      Batch enriched = batch;
      for (Enrichment.Joiner joiner : joiners) {
        Map<String, Column> added = joiner.columnsFor(enriched, file);
        if (added.get(StandardColumns.RESCUED_DATA) instanceof TextColumn rescued) {
          enriched = Rescued.add(enriched, rescued::text);
          added.remove(StandardColumns.RESCUED_DATA);
        }
        if (!file.isImportedTable()) {
          enriched = add(enriched, added);
        } else if (joiner instanceof DefaultColumns) {
          // Some of these come from a log's name, so the stored values stay.
          enriched = enriched.with(added).with(enriched.columns());
        } else {
          enriched = enriched.with(added);
        }
      }
      return enriched;
    };
  }

  private static Batch add(Batch batch, Map<String, Column> added) {
    if (added.isEmpty()) {
      return batch;
    }
    if (Collections.disjoint(batch.columns().keySet(), added.keySet())) {
      return batch.with(added);
    }
    Map<String, Column> all = new LinkedHashMap<>();
    batch.columns().forEach((name, column) -> all.put(freeName(name, batch, added), column));
    all.putAll(added);
    return new Batch(all, batch.size(), batch.origin());
  }

  /** A field that has the name of a new column makes way for it. */
  private static String freeName(String name, Batch batch, Map<String, Column> added) {
    if (!added.containsKey(name)) {
      return name;
    }
    String free = name + StandardColumns.RAW_SUFFIX;
    while (added.containsKey(free) || batch.column(free) != null) {
      free += StandardColumns.RAW_SUFFIX;
    }
    return free;
  }
}
