package dev.flowlake.format.rows;

import dev.flowlake.format.content.Utf8;
import java.util.HashMap;
import java.util.Map;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Where the values of a few rows stand in a buffer: few enough that they stay in the first-level
 * cache while one field after another is read.
 */
@Internal
public final class Cells {
  /** The cell of a field that its record does not have. */
  public static final long ABSENT = 0xFFFFFFFFL;

  static final int ROWS = 128;

  byte[] bytes = {};
  long[] cells = {};
  int width;
  int count;

  /** The number, in their batch, of the first of these rows. */
  int offset;

  /** Why rows of the batch are bad, by their numbers in it. */
  final Map<Integer, String> faults = new HashMap<>();

  /** The sound values that no column can hold, by the numbers of their rows and by field. */
  final Map<Integer, Map<String, Object>> rescued = new HashMap<>();

  Cells() {}

  public static long of(int from, int to) {
    return ((long) from << Integer.SIZE) | (to - from);
  }

  public static int from(long cell) {
    return (int) (cell >>> Integer.SIZE);
  }

  public static int to(long cell) {
    return from(cell) + length(cell);
  }

  /** The cell's length, which is -1 for {@link #ABSENT}. */
  public static int length(long cell) {
    return (int) cell;
  }

  /** Blames a row of the batch on this cell, unless an earlier field has the blame. */
  void fault(int row, FieldSpec field, long cell) {
    faults.computeIfAbsent(row, unused -> field.fault(text(cell)));
  }

  String text(long cell) {
    return Utf8.decode(bytes, from(cell), to(cell));
  }
}
