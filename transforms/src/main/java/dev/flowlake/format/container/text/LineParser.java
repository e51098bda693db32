package dev.flowlake.format.container.text;

import dev.flowlake.format.content.ByteSearch;
import dev.flowlake.format.content.Lines;
import dev.flowlake.format.rows.Cells;
import dev.flowlake.format.rows.Rows;
import java.io.IOException;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Cuts lines into cells. A plain line, with one separator between each two of the expected fields,
 * is cut from a list of all separators, which is made without a branch for each. Any other line
 * goes to the format's own code.
 */
@Internal
public abstract class LineParser {
  /** For {@link #expect}: no field is known to start with a digit. */
  protected static final int NO_PROBE = -1;

  private static final int SLICE_BYTES = 16 << 10;
  private static final long GATHER_HIGH_BITS = 0x0002040810204081L;

  protected final Rows rows;
  private final int[] marks;
  private byte separator;
  private int width;
  private int probe;
  private long line;

  protected LineParser(Rows rows) {
    this.rows = rows;
    this.marks = rows.readers().marks(SLICE_BYTES + 2 * Long.SIZE);
  }

  /** Takes a line that is neither plain nor blank. It has no byte-order mark and no line end. */
  protected abstract void parse(byte[] bytes, int from, int to, long number) throws IOException;

  /**
   * Says what a plain line is. Until then, and with a width of 0, no line is.
   *
   * @param separator a space or a tab
   * @param probe a field that starts with a digit in a record, but not in a header
   */
  protected final void expect(byte separator, int width, int probe) {
    this.separator = separator;
    this.width = width;
    this.probe = probe;
  }

  public final void read(Lines lines) throws IOException {
    while (lines.next()) {
      byte[] bytes = lines.bytes();
      rows.readFrom(bytes, lines.end());
      if (lines.isCut()) {
        rows.reject(++line, 0, lines.end() - 1, Lines.TOO_LONG);
      } else {
        for (int from = 0; from < lines.end(); ) {
          from = readSlice(bytes, from, lines.end());
        }
      }
      rows.flush();
    }
  }

  /** Reads at least one line, and gives the start of the next. */
  private int readSlice(byte[] bytes, int from, int end) throws IOException {
    if (width == 0) {
      return readOdd(bytes, from, end);
    }
    byte marked = separator;
    int count = mark(bytes, from, Math.min(end, from + SLICE_BYTES));
    int start = from;
    int mark = 0;
    boolean endsInLf = count >= width && bytes[marks[width - 1]] == '\n';
    for (int lines; endsInLf && (lines = Math.min(rows.room(), (count - mark) / width)) > 0; ) {
      if (!readAllPlain(bytes, start, mark, lines)) {
        break;
      }
      mark += lines * width;
      start = marks[mark - 1] + 1;
    }
    while (width > 0 && mark + width <= count && marked == separator) {
      int next = readPlain(bytes, start, mark);
      if (next < 0) {
        next = readOdd(bytes, start, end);
      } else {
        mark += width;
      }
      while (mark < count && marks[mark] < next) {
        mark++;
      }
      start = next;
    }
    return start == from ? readOdd(bytes, from, end) : start;
  }

  /** Takes so many lines if all are plain and end in LF alone. One long loop cuts them all. */
  private boolean readAllPlain(byte[] bytes, int from, int mark, int lines) throws IOException {
    long[] cells = rows.cells();
    int first = rows.firstCell();
    int last = first + lines * width;
    if (cut(bytes, from, mark, cells, first, lines * width) != lines * ('\n' ^ separator)) {
      return false;
    }
    for (int cell = first; cell < last; cell += width) {
      if (bytes[Cells.to(cells[cell + width - 1])] != '\n' || !startsAsRecord(bytes, cells, cell)) {
        return false;
      }
    }
    for (int cell = first; cell < last; cell += width) {
      rows.add(++line, Cells.from(cells[cell]), Cells.to(cells[cell + width - 1]));
    }
    return true;
  }

  /**
   * Sets a cell for each of so many marks, and sums each mark XOR the separator. Marks are ASCII,
   * so no term is negative, and only a separator gives 0.
   */
  private int cut(byte[] bytes, int from, int mark, long[] cells, int first, int count) {
    int[] ends = marks;
    int differences = 0;
    int start = from;
    for (int i = 0; i < count; i++) {
      int end = ends[mark + i];
      differences += bytes[end] ^ separator;
      cells[first + i] = Cells.of(start, end);
      start = end + 1;
    }
    return differences;
  }

  private boolean startsAsRecord(byte[] bytes, long[] cells, int first) {
    return bytes[Cells.from(cells[first])] > '#'
        && (probe == NO_PROBE || ByteSearch.isDigit(bytes[Cells.from(cells[first + probe])]));
  }

  /** Gives the start of the next line, or -1 if this one is not plain. */
  private int readPlain(byte[] bytes, int from, int mark) throws IOException {
    long[] cells = rows.cells();
    int first = rows.firstCell();
    int differences = cut(bytes, from, mark, cells, first, width);
    int end = marks[mark + width - 1];
    int newline = bytes[end] == '\r' ? end + 1 : end;
    if (differences != (bytes[end] ^ separator)
        || bytes[newline] != '\n'
        || !startsAsRecord(bytes, cells, first)) {
      return -1;
    }
    rows.add(++line, from, end);
    return newline + 1;
  }

  private int readOdd(byte[] bytes, int from, int end) throws IOException {
    int newline = ByteSearch.indexOf(bytes, from, end, (byte) '\n');
    int start = Lines.start(bytes, from, newline);
    line++;
    if (!Lines.isBlank(bytes, start, newline)) {
      parse(bytes, start, Lines.withoutReturn(bytes, start, newline), line);
    }
    return newline + 1;
  }

  /** Lists the places of all bytes that are no greater than the separator and the line ends. */
  private int mark(byte[] bytes, int from, int to) {
    long carries = (0x7F - Math.max(separator, '\r')) * ByteSearch.ONES;
    int[] places = marks;
    int count = 0;
    for (int at = from; at < to; at += Long.SIZE) {
      long found = 0;
      for (int shift = 0; shift < Long.SIZE; shift += Long.BYTES) {
        long word = ByteSearch.word(bytes, at + shift);
        long low = ~(((word & ~ByteSearch.HIGH_BITS) + carries) | word) & ByteSearch.HIGH_BITS;
        found |= ((low * GATHER_HIGH_BITS) >>> 56) << shift;
      }
      int next = count;
      count += Long.bitCount(found);
      // Writing past the last mark costs less than asking each time whether there is another.
      do {
        for (int i = 0; i < 12; i++) {
          places[next + i] = at + Long.numberOfTrailingZeros(found);
          found &= found - 1;
        }
        next += 12;
      } while (found != 0);
    }
    while (count > 0 && places[count - 1] >= to) {
      count--;
    }
    return count;
  }
}
