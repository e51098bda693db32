package dev.flowlake.format.rows;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.Origin;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.error.Setting;
import dev.flowlake.format.values.Typing;
import dev.flowlake.records.Decoder;
import dev.flowlake.records.Demands;
import dev.flowlake.schema.ColumnType;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.Micros;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.UnaryOperator;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** Where the rows and rejects of one file go. It adds the columns that every table has. */
@Internal
public final class RowEmitter {
  private static final int QUOTED_CHARACTERS = 60;
  private static final String USUAL_REMEDY =
      "Check %s and %s.".formatted(Setting.FORMAT, Setting.HEADERS);

  private final Decoder.Input input;
  private final TableSchema held;
  private final long fileTime;
  private final long now = System.currentTimeMillis() * 1000;
  private final Dictionary location = new Dictionary();
  private final Dictionary nothing = new Dictionary();

  // No column is ever changed, so all batches share these.
  private int[] zeros = {};
  private int[] nulls = {};
  private long[] nows = {};

  private UnaryOperator<String> hide = UnaryOperator.identity();
  private long lines;
  private String firstReject = "";
  private String remedy = USUAL_REMEDY;

  public RowEmitter(Decoder.Input input, Demands demands) {
    this.input = input;
    this.held =
        demands.remapped()
            ? TableSchema.EMPTY
            : HiddenColumns.removeFrom(input.table().schema(), demands.hiddenColumns());
    Instant named = input.key().time();
    this.fileTime = 1000 * (named == null ? input.file().modified() : named.toEpochMilli());
    location.add(input.file().location());
  }

  /** These fields, then ours. */
  public static TableSchema schema(List<FieldSpec> layout) {
    List<Field> fields = new ArrayList<>();
    layout.forEach(spec -> fields.add(spec.field()));
    fields.add(new Field(StandardColumns.EVENT_TIME, Scalar.TIMESTAMP));
    fields.add(new Field(StandardColumns.DATE, Scalar.DATE));
    fields.add(new Field(StandardColumns.SOURCE_FILE, Scalar.STRING));
    fields.add(new Field(StandardColumns.INGESTED_AT, Scalar.TIMESTAMP));
    fields.add(new Field(StandardColumns.RESCUED_DATA, Scalar.STRING));
    return new TableSchema(fields);
  }

  /** The reason for rejecting a record because of one value. */
  public static String fault(String field, String value, String expected) {
    String shown =
        value.length() > QUOTED_CHARACTERS ? value.substring(0, QUOTED_CHARACTERS) + "..." : value;
    return "%s is '%s', which is not %s"
        .formatted(field, shown.replaceAll("\\p{Cc}", "?"), expected);
  }

  /** The reason for rejecting a record that has too many fields or too few. */
  public static String wrongCount(int found, int expected) {
    return "the line has %d field%s, not %d".formatted(found, found == 1 ? "" : "s", expected);
  }

  /** The time, in microseconds, of a record that has none: that of the file's name, or its own. */
  public long fileTime() {
    return fileTime;
  }

  /** Whether these are some more records of a stream, whose table has rows already. */
  public boolean continuesStream() {
    return input.isOfStream() && !input.table().isNew();
  }

  /** The types that fields must take, as the table has them already. */
  public TableSchema heldTypes() {
    return held;
  }

  /** Rejects the rows that have a reason here, by their numbers, and gives the others. */
  public Batch without(Batch batch, SortedMap<Integer, String> faults) {
    faults.forEach(
        (row, reason) -> reject(batch.origin().line(row), batch.origin().text(row), reason));
    return faults.isEmpty() ? batch : batch.filter(row -> !faults.containsKey(row));
  }

  /** Sets how to take secrets out of the text of a rejected record, whichever step rejects it. */
  public void hideInRejects(UnaryOperator<String> secrets) {
    hide = secrets;
  }

  /** Sets what to tell the user if too many lines are bad. */
  public void advise(String sentence) {
    remedy = sentence;
  }

  /** Passes on rows whose event times are in this column, where it has them. */
  public void emit(Batch batch, @Nullable NumberColumn times) throws IOException {
    int size = batch.size();
    long[] micros = new long[size];
    for (int row = 0; row < size; row++) {
      micros[row] = times == null || times.isNull(row) ? fileTime : times.values()[row];
    }
    emit(batch, micros);
  }

  /** Passes on rows, with the event time of each in microseconds. */
  public void emit(Batch batch, long[] times) throws IOException {
    int size = batch.size();
    if (zeros.length < size) {
      zeros = new int[size];
      nulls = new int[size];
      nows = new long[size];
      Arrays.fill(nulls, TextColumn.NULL);
      Arrays.fill(nows, now);
    }
    Map<String, Column> columns = new LinkedHashMap<>(fitted(batch).columns());
    Column rescued = columns.remove(StandardColumns.RESCUED_DATA);
    columns.put(StandardColumns.EVENT_TIME, new NumberColumn(Scalar.TIMESTAMP, times, null, size));
    columns.put(StandardColumns.DATE, new NumberColumn(Scalar.DATE, days(times, size), null, size));
    columns.put(StandardColumns.SOURCE_FILE, new TextColumn(location, zeros, size));
    columns.put(StandardColumns.INGESTED_AT, new NumberColumn(Scalar.TIMESTAMP, nows, null, size));
    columns.put(
        StandardColumns.RESCUED_DATA,
        rescued == null ? new TextColumn(nothing, nulls, size) : rescued);
    lines += size;
    input.emit(new Batch(columns, size, new Hiding(batch.origin(), hide)));
  }

  private Batch fitted(Batch batch) throws IOException {
    for (Map.Entry<String, Column> column : batch.columns().entrySet()) {
      ColumnType type = held.typeOf(column.getKey());
      if (type != null && !type.equals(column.getValue().type())) {
        return Typing.refit(batch, held);
      }
    }
    return batch;
  }

  private static long[] days(long[] times, int size) {
    long[] days = new long[size];
    for (int row = 0; row < size; row++) {
      days[row] = Math.floorDiv(times[row], Micros.PER_DAY);
    }
    return days;
  }

  public void reject(long line, String text, String reason) {
    if (firstReject.isEmpty()) {
      firstReject = " (line %d: %s)".formatted(line, reason);
    }
    lines++;
    input.reject(line, hide.apply(text), reason);
  }

  /** Fails the file if the share of bad lines is over {@code maxRate}, or with none if all are. */
  public void checkRejects(@Nullable Double maxRate) throws UnreadableFileException {
    long rejects = input.rejects();
    if (rejects == 0 || (maxRate == null ? rejects < lines : (double) rejects / lines <= maxRate)) {
      return;
    }
    throw new UnreadableFileException(
        rejects == lines
            ? "no line fits%s. %s".formatted(firstReject, remedy)
            : "%d of its %d lines are bad%s, which is over %s %s. Mend them, or raise the rate."
                .formatted(rejects, lines, firstReject, Setting.MAX_REJECT_RATE, maxRate));
  }

  private record Hiding(Origin origin, UnaryOperator<String> hide) implements Origin {
    @Override
    public long line(int row) {
      return origin.line(row);
    }

    @Override
    public String text(int row) {
      return hide.apply(origin.text(row));
    }
  }
}
