package dev.flowlake.format.rows;

import dev.flowlake.batch.NumberColumn;
import dev.flowlake.format.content.ByteSearch;
import dev.flowlake.format.values.Seconds;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;

/** Reads seconds with a fraction, quickly if they have at most six decimals. */
final class SecondsReader extends NumberReader {
  private static final int DECIMALS = 6;

  /** Up to here a double holds a count of microseconds exactly, so one division rounds rightly. */
  private static final long MAX_EXACT_SECONDS = (1L << 53) / Micros.PER_SECOND - 1;

  private final Scalar type;

  SecondsReader(FieldSpec spec) {
    super(spec);
    this.type = (Scalar) spec.syntax().type();
  }

  @Override
  void read(Cells cells, int field) {
    byte[] bytes = cells.bytes;
    int end = cells.offset + cells.count;
    for (int row = cells.offset, at = field; row < end; row++, at += cells.width) {
      long cell = cells.cells[at];
      long micros = micros(bytes, Cells.from(cell), Cells.length(cell));
      if (micros < 0) {
        readOdd(cells, row, cell);
      } else if (type == Scalar.TIMESTAMP) {
        values[row] = micros;
      } else {
        values[row] = Double.doubleToRawLongBits((double) micros / Micros.PER_SECOND);
      }
    }
  }

  private static long micros(byte[] bytes, int from, int length) {
    int whole = length - DECIMALS - 1;
    if (whole < 1 || bytes[from + whole] != '.') {
      whole = ByteSearch.indexOf(bytes, from, from + Math.max(0, length), (byte) '.') - from;
    }
    long seconds = Digits.parse(bytes, from, whole);
    long fraction = Digits.micros(bytes, from + whole, length - whole);
    return (seconds | fraction) < 0 || seconds > MAX_EXACT_SECONDS
        ? -1
        : seconds * Micros.PER_SECOND + fraction;
  }

  private void readOdd(Cells cells, int row, long cell) {
    int from = Cells.from(cell);
    if (isUnset(cells.bytes, from, Cells.length(cell))) {
      setNull(row);
      return;
    }
    Object value = Seconds.parse(cells.text(cell), type);
    if (value == null) {
      cells.fault(row, spec, cell);
    } else {
      values[row] = NumberColumn.unbox(type, value);
    }
  }
}
