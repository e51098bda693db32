package dev.flowlake.sql;

import static dev.flowlake.sql.Planner.children;
import static java.util.stream.Collectors.toCollection;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Scan;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.index.ColumnPath;
import dev.flowlake.index.Segments;
import dev.flowlake.scan.Extent;
import dev.flowlake.scan.FileFacts;
import dev.flowlake.scan.IndexedScan;
import dev.flowlake.scan.WantedAddresses;
import dev.flowlake.schema.Micros;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.table.Days;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The columns and the files that a statement reads. They come from DuckDB's optimized plan of the
 * statement on an empty table, where views, subqueries and constant expressions are already
 * resolved. When the plan leaves any doubt, a column or a file counts as needed.
 */
final class Needs {
  /** DuckDB is given every path in one statement. */
  private static final int MOST_FILES = 250_000;

  private final NamedTable table;
  private final TableSchema schema;
  private final List<JsonNode> plans;
  private final boolean areKnown;
  private final List<JsonNode> scans;

  /** The scans of the view {@code flows}, if it stands on this table. */
  private final List<JsonNode> flowScans;

  /** Reads the plans that a {@link Planner} gave. */
  Needs(NamedTable table, List<JsonNode> plans, boolean isBehindFlows) {
    this.table = table;
    this.schema = table.shape().schema();
    this.plans = plans;
    this.areKnown = plans.stream().noneMatch(JsonNode::isMissingNode);
    this.scans = plans.stream().flatMap(plan -> scans(plan, table.name())).toList();
    this.flowScans =
        isBehindFlows
            ? plans.stream().flatMap(plan -> scans(plan, FlowsView.NAME)).toList()
            : List.of();
  }

  private static Stream<JsonNode> scans(JsonNode plan, String name) {
    return Planner.nodes(plan)
        .filter(node -> node.path("function_data").path("table").asText().equals(name));
  }

  NamedTable table() {
    return table;
  }

  boolean isRead() {
    return !areKnown || !scans.isEmpty() || !flowScans.isEmpty();
  }

  boolean hasFilters() {
    return scans.stream().anyMatch(scan -> !scan.at("/table_filters/filters").isEmpty());
  }

  boolean isOnePlainScan() {
    return areKnown && scans.size() == 1 && flowScans.isEmpty();
  }

  /** False if some statement has no plan, so that everything counts as needed. */
  boolean areKnown() {
    return areKnown;
  }

  List<String> columns() {
    List<String> names = schema.names();
    if (!areKnown) {
      return names;
    }
    Set<String> needed =
        Stream.concat(scans.stream(), flowScans.stream())
            .flatMap(scan -> children(scan.required("column_indexes")))
            .map(column -> column.required("index"))
            // count(*) asks for a row id, whose index is beyond any column's.
            .filter(JsonNode::canConvertToInt)
            .map(index -> names.get(index.asInt()))
            .collect(toCollection(HashSet::new));
    if (!flowScans.isEmpty()) {
      needed.addAll(FlowsView.of(schema).orElseThrow().columnsUsed());
    }
    return names.stream().filter(needed::contains).toList();
  }

  void forEachFile(Scan.Visitor<DataFile> visitor) throws IOException {
    if (isRead()) {
      new IndexedScan(table.table(), table.shape(), wantedAddresses())
          .forEach(table.scan().onDays(this::mayReadOnDays).where(this::mayRead), visitor);
    }
  }

  /** Addresses of which a file must have one to matter. */
  List<WantedAddresses> wantedAddresses() {
    List<ColumnPath> indexed = Segments.addressColumns(table.shape());
    List<List<WantedAddresses>> byScan = new ArrayList<>();
    for (JsonNode scan : Stream.concat(scans.stream(), flowScans.stream()).toList()) {
      byScan.add(
          AddressTests.of(JsonNodeFactory.instance.arrayNode().addAll(plans), scan, schema.names())
              .stream()
              .filter(wanted -> indexed.containsAll(wanted.columns()))
              .toList());
    }
    if (!areKnown || byScan.contains(List.of())) {
      return List.of();
    }
    if (flowScans.isEmpty() && byScan.size() == 1) {
      return byScan.get(0);
    }
    // The records that decide whether an address's record is in flows have that address too, but
    // maybe in another column.
    return List.of(
        new WantedAddresses(
            indexed,
            byScan.stream().flatMap(wanted -> wanted.get(0).networks().stream()).toList()));
  }

  /** In the order of their paths, and without their statistics. */
  List<DataFile> files() throws IOException {
    List<DataFile> files = new ArrayList<>();
    forEachFile(
        file -> {
          if (files.size() == MOST_FILES) {
            throw new FlowlakeException(
                String.format(
                    Locale.ROOT,
                    "The query needs more than %,d files of %s at once, which is too much for one machine. Ask for fewer days, with a condition on date, or run it in Spark or Athena.",
                    MOST_FILES,
                    table.name()));
          }
          files.add(file.withoutStatistics());
        });
    files.sort(Comparator.comparing(DataFile::uri));
    return files;
  }

  private boolean mayRead(DataFile file) {
    return mayRead(FileFacts.of(table.shape(), file)::extent);
  }

  /** Lets the log's entries of other days go unread. */
  private boolean mayReadOnDays(long first, long last) {
    return mayRead(
        (ColumnPath path) -> {
          if (path.top().equals(StandardColumns.DATE)) {
            return new Extent(first, last, false);
          }
          return path.top().equals(StandardColumns.EVENT_TIME)
                  && Days.followEventTime(table.shape())
              ? new Extent(
                  TimeUnit.DAYS.toMicros(first), TimeUnit.DAYS.toMicros(last + 1) - 1, false)
              : new Extent(null, null, false);
        });
  }

  private boolean mayRead(Function<ColumnPath, Extent> values) {
    return !areKnown
        || scans.stream().anyMatch(scan -> mayPass(scan, values))
        || flowScans.stream()
            .anyMatch(scan -> mayPass(scan, path -> forFlows(values.apply(path), path)));
  }

  /**
   * Whether a record is in {@code flows} depends on the other records of its day, whatever their
   * values. So only whole days are skipped.
   */
  private static Extent forFlows(Extent held, ColumnPath path) {
    if (path.top().equals(StandardColumns.EVENT_TIME)
        && held.least() instanceof Long first
        && held.greatest() instanceof Long last) {
      return new Extent(
          Math.floorDiv(first, Micros.PER_DAY) * Micros.PER_DAY,
          (Math.floorDiv(last, Micros.PER_DAY) + 1) * Micros.PER_DAY - 1,
          false);
    }
    return path.top().equals(StandardColumns.DATE) ? held : new Extent(null, null, false);
  }

  private boolean mayPass(JsonNode scan, Function<ColumnPath, Extent> file) {
    return children(scan.path("table_filters").path("filters"))
        .filter(filter -> filter.required("key").canConvertToInt())
        .allMatch(
            filter ->
                mayPass(
                    filter.required("value"),
                    List.of(schema.fields().get(filter.required("key").asInt()).name()),
                    file));
  }

  private static boolean mayPass(
      JsonNode filter, List<String> path, Function<ColumnPath, Extent> file) {
    Predicate<JsonNode> passes = child -> mayPass(child, path, file);
    Extent held = file.apply(new ColumnPath(path));
    return switch (filter.path("filter_type").asText()) {
      case "CONJUNCTION_AND" -> children(filter.required("child_filters")).allMatch(passes);
      case "CONJUNCTION_OR" -> children(filter.required("child_filters")).anyMatch(passes);
      case "OPTIONAL_FILTER" -> passes.test(filter.path("child_filter"));
      case "STRUCT_EXTRACT" ->
          mayPass(
              filter.path("child_filter"),
              Stream.concat(path.stream(), Stream.of(filter.path("child_name").asText())).toList(),
              file);
      case "IN_FILTER" ->
          children(filter.required("values"))
              .map(Needs::constant)
              .anyMatch(value -> held.overlaps(value, value));
      case "CONSTANT_COMPARISON" ->
          mayCompare(
              held, filter.path("comparison_type").asText(), constant(filter.path("constant")));
      default -> true;
    };
  }

  private static boolean mayCompare(Extent held, String comparison, @Nullable Object value) {
    return switch (comparison) {
      case "COMPARE_EQUAL" -> held.overlaps(value, value);
      case "COMPARE_NOTEQUAL" -> value == null || !held.only().equals(Optional.of(value));
      case "COMPARE_GREATERTHANOREQUALTO" -> held.overlaps(value, null);
      case "COMPARE_LESSTHANOREQUALTO" -> held.overlaps(null, value);
      case "COMPARE_GREATERTHAN" ->
          held.overlaps(value, null) && (value == null || !value.equals(held.greatest()));
      case "COMPARE_LESSTHAN" ->
          held.overlaps(null, value) && (value == null || !value.equals(held.least()));
      default -> true;
    };
  }

  /** A constant as an {@link Extent} has its bounds; null for one of another type. */
  private static @Nullable Object constant(JsonNode constant) {
    JsonNode value = constant.path("value");
    return switch (constant.path("type").path("id").asText()) {
      case "VARCHAR" -> value.textValue();
      case "INTEGER", "BIGINT", "DATE", "TIMESTAMP WITH TIME ZONE" ->
          value.isIntegralNumber() ? (Object) value.asLong() : null;
      default -> null;
    };
  }
}
