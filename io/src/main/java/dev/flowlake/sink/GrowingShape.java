package dev.flowlake.sink;

import dev.flowlake.schema.FieldSpellings;
import dev.flowlake.schema.Shaping;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A table's columns and settings, as the results of one commit add to them. */
final class GrowingShape {
  private final boolean guardsSchema;
  private final Map<String, String> baseline;
  private TableShape shape;

  /**
   * @param baseline the settings that a result may replace. Any others are a later run's, and stay
   */
  GrowingShape(TableShape shape, boolean guardsSchema, Map<String, String> baseline) {
    this.shape = shape;
    this.guardsSchema = guardsSchema;
    this.baseline = baseline;
  }

  TableShape current() {
    return shape;
  }

  /** Grows to hold a result's rows, and gives whether they fit. */
  boolean take(UnitResult result) {
    TableShape widened = withRowsOf(result);
    shape = widened == null ? shape : widened;
    return widened != null;
  }

  /** The table with a result's rows in it; null if they do not fit. */
  private @Nullable TableShape withRowsOf(UnitResult result) {
    TableShape made = result.shape();
    Map<String, String> settings = SinkSettings.merge(shape.settings(), made.settings(), baseline);
    if (!Shaping.of(settings).equals(Shaping.of(made))) {
      return null;
    }
    if (result.files().isEmpty()
        && result.claim().reports().stream().allMatch(report -> report.filtered() == 0)) {
      return shape;
    }
    if (shape.isNew()) {
      return made;
    }
    boolean sameLogs =
        shape.kind() == null
            || made.kind() == null
            || (made.kind().equals(shape.kind())
                && Objects.equals(
                    made.settings().get(TableShape.MAPPING),
                    shape.settings().get(TableShape.MAPPING)));
    if (!sameLogs
        || !FieldSpellings.agree(made, shape)
        || !made.partitionColumns().equals(shape.partitionColumns())) {
      return null;
    }
    TableSchema schema;
    try {
      schema = shape.schema().union(made.schema());
    } catch (TableSchema.TypeClash clash) {
      return null;
    }
    // Rows that were made for an existing table have been checked against its columns.
    return guardsSchema && result.tableId() == null && !schema.equals(shape.schema())
        ? null
        : new TableShape(schema, shape.partitionColumns(), settings);
  }
}
