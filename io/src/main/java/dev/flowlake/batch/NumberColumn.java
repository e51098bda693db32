package dev.flowlake.batch;

import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;
import java.time.Instant;
import java.time.LocalDate;
import org.jspecify.annotations.Nullable;

/**
 * A column of any type of fixed width, each value in a {@code long}: a double as its bits, a
 * boolean as 0 or 1, a date in days and a timestamp in microseconds.
 *
 * @param nulls which rows are null; itself null when none is
 */
public record NumberColumn(Scalar type, long[] values, boolean @Nullable [] nulls, int size)
    implements Column {
  @Override
  public boolean isNull(int row) {
    return nulls != null && nulls[row];
  }

  @Override
  public @Nullable Object get(int row) {
    return isNull(row) ? null : box(type, values[row]);
  }

  @Override
  public NumberColumn take(int[] rows, int count) {
    long[] taken = new long[count];
    for (int i = 0; i < count; i++) {
      taken[i] = values[rows[i]];
    }
    return new NumberColumn(type, taken, Nulls.take(nulls, rows, count), count);
  }

  /** The Java value that {@code bits} stands for in a column of this type. */
  public static Object box(Scalar type, long bits) {
    return switch (type) {
      case INT -> (int) bits;
      case LONG -> bits;
      case DOUBLE -> Double.longBitsToDouble(bits);
      case BOOLEAN -> bits != 0;
      case DATE -> LocalDate.ofEpochDay(bits);
      case TIMESTAMP ->
          Instant.ofEpochSecond(
              Math.floorDiv(bits, Micros.PER_SECOND),
              Math.floorMod(bits, Micros.PER_SECOND) * 1000);
      case STRING, BINARY -> throw new IllegalArgumentException(type + " is not a number");
    };
  }

  /** The opposite of {@link #box}. */
  public static long unbox(Scalar type, Object value) {
    return switch (type) {
      case INT -> Math.toIntExact(((Number) value).longValue());
      case LONG -> ((Number) value).longValue();
      case DOUBLE -> Double.doubleToLongBits(((Number) value).doubleValue());
      case BOOLEAN -> (Boolean) value ? 1 : 0;
      case DATE -> ((LocalDate) value).toEpochDay();
      case TIMESTAMP -> micros((Instant) value);
      case STRING, BINARY -> throw new IllegalArgumentException(type + " is not a number");
    };
  }

  private static long micros(Instant time) {
    return Math.multiplyExact(time.getEpochSecond(), Micros.PER_SECOND) + time.getNano() / 1000;
  }
}
