package dev.flowlake.batch;

import dev.flowlake.schema.Field;
import dev.flowlake.schema.TableSchema;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A few thousand rows, as named columns of one length. A change gives a new batch. */
public final class Batch {
  /** The most rows that a parser puts in one batch, so that its columns stay in the CPU's cache. */
  public static final int ROWS = 4096;

  private final Map<String, Column> columns;
  private final int size;
  private final Origin origin;
  private @Nullable TableSchema schema;

  /** A batch of these columns, in the order of the map. */
  public Batch(Map<String, Column> columns, int size, Origin origin) {
    this(size, origin, new LinkedHashMap<>(columns));
  }

  /** Keeps the map itself. */
  private Batch(int size, Origin origin, Map<String, Column> columns) {
    columns.forEach(
        (name, column) -> {
          if (column.size() != size) {
            throw new IllegalArgumentException(
                "The column %s has %d rows, and its batch %d."
                    .formatted(name, column.size(), size));
          }
        });
    this.columns = Collections.unmodifiableMap(columns);
    this.size = size;
    this.origin = origin;
  }

  /** A batch of boxed rows (see {@link Column#get}), each a map from column name to value. */
  public static Batch of(TableSchema schema, List<? extends Map<String, ?>> rows) {
    Map<String, Column> columns = new LinkedHashMap<>();
    for (Field field : schema.fields()) {
      ColumnBuilder column = new ColumnBuilder(field.type());
      rows.forEach(row -> column.add(row.get(field.name())));
      columns.put(field.name(), column.build());
    }
    return new Batch(columns, rows.size(), Origin.NONE);
  }

  public int size() {
    return size;
  }

  public Origin origin() {
    return origin;
  }

  public Map<String, Column> columns() {
    return columns;
  }

  public TableSchema schema() {
    TableSchema known = schema;
    if (known == null) {
      List<Field> fields = new ArrayList<>(columns.size());
      columns.forEach((name, column) -> fields.add(new Field(name, column.type())));
      known = new TableSchema(fields);
      schema = known;
    }
    return known;
  }

  /** The column called {@code name}, or null when there is none. */
  public @Nullable Column column(String name) {
    return columns.get(name);
  }

  /** The text column called {@code name}, or null when there is none or it holds something else. */
  public @Nullable TextColumn text(String name) {
    return columns.get(name) instanceof TextColumn text ? text : null;
  }

  /** The column of a fixed width called {@code name}, or null when there is no such column. */
  public @Nullable NumberColumn numbers(String name) {
    return columns.get(name) instanceof NumberColumn numbers ? numbers : null;
  }

  /** One row, boxed, by column name. */
  public Map<String, @Nullable Object> row(int row) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    columns.forEach((name, column) -> values.put(name, column.get(row)));
    return values;
  }

  /** This batch with one more column, or with another in the place of the one of that name. */
  public Batch with(String name, Column column) {
    return with(Map.of(name, column));
  }

  /** As {@link #with(String, Column)}, for several columns. */
  public Batch with(Map<String, ? extends Column> added) {
    Map<String, Column> all = new LinkedHashMap<>(columns);
    all.putAll(added);
    return new Batch(size, origin, all);
  }

  public Batch without(Collection<String> names) {
    Map<String, Column> kept = new LinkedHashMap<>(columns);
    names.forEach(kept::remove);
    return new Batch(size, origin, kept);
  }

  /** A batch of the first {@code count} of these rows, in their order. */
  public Batch take(int[] rows, int count) {
    Map<String, Column> taken = new LinkedHashMap<>();
    columns.forEach((name, column) -> taken.put(name, column.take(rows, count)));
    return new Batch(count, origin.take(rows), taken);
  }

  /** A batch of the rows whose numbers pass the test. */
  public Batch filter(IntPredicate keep) {
    int[] rows = IntStream.range(0, size).filter(keep).toArray();
    return rows.length == size ? this : take(rows, rows.length);
  }
}
