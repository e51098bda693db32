package dev.flowlake.format.rows;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Origin;
import dev.flowlake.format.content.Lines;
import dev.flowlake.format.content.Utf8;
import dev.flowlake.format.values.FieldLimit;
import dev.flowlake.format.values.Rescued;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.annotations.Internal;

/** Gathers records, as cells of a buffer, and turns them into batches a field at a time. */
@Internal
public final class Rows {
  /** Takes the batches, which hold only sound rows. */
  @FunctionalInterface
  public interface Receiver {
    void accept(Batch batch) throws IOException;
  }

  private record Refusal(long line, String text, String reason) {}

  private final FieldReaders readers;
  private final RowEmitter output;
  private final Receiver receiver;
  private final Cells cells = new Cells();
  private final long[] lines;
  private final long[] texts;
  private final List<Refusal> refusals = new ArrayList<>();
  private List<FieldReader> fields = List.of();
  private int textEnd;

  /** The rows that the columns of this batch have room for. */
  private int capacity;

  public Rows(FieldReaders readers, RowEmitter output, Receiver receiver) {
    this.readers = readers;
    this.output = output;
    this.receiver = receiver;
    this.lines = readers.lines;
    this.texts = readers.texts;
  }

  public FieldReaders readers() {
    return readers;
  }

  /** Sets the fields of the records that follow. Their names differ. */
  public void use(List<FieldSpec> layout) throws IOException {
    FieldLimit.check(layout.size());
    flush();
    fields = readers.of(layout);
    cells.width = layout.size();
    cells.cells = readers.cells(Cells.ROWS * layout.size());
  }

  /**
   * Sets the buffer that cells point into, and where its text ends at the latest. It must not
   * change until {@link #flush}.
   */
  public void readFrom(byte[] bytes, int end) {
    cells.bytes = bytes;
    textEnd = end;
  }

  /** The array in which a parser sets the next record's cells, from {@link #firstCell} on. */
  public long[] cells() {
    return cells.cells;
  }

  public int firstCell() {
    return cells.count * cells.width;
  }

  /** How many more records {@link #cells} has room for. */
  public int room() {
    return Cells.ROWS - cells.count;
  }

  /** Takes the record whose cells were just set, and whose text is at this place in the buffer. */
  public void add(long line, int from, int to) throws IOException {
    int row = cells.offset + cells.count;
    lines[row] = line;
    texts[row] = Cells.of(from, to);
    if (++cells.count == Cells.ROWS) {
      capacity = cells.offset == 0 ? rowsLikely(to) : capacity;
      readCells(capacity);
      if (cells.offset == capacity) {
        flush();
      }
    }
  }

  /** Judges by the batch's first rows, so that a small file does not get a large one's arrays. */
  private int rowsLikely(int firstEnd) {
    long taken = Math.max(1, firstEnd - Cells.from(texts[0]));
    long more = Math.max(0, textEnd - firstEnd) * 9L / 8 / taken + 1;
    return (int) Math.min(Batch.ROWS, (1 + more) * Cells.ROWS);
  }

  public void reject(long line, int from, int to, String reason) throws IOException {
    reject(line, Utf8.decode(cells.bytes, from, to), reason);
  }

  /** Rejects wait for the rows before them, so that they come in the order of their lines. */
  public void reject(long line, String text, String reason) throws IOException {
    refusals.add(new Refusal(line, text, reason));
    if (refusals.size() == Batch.ROWS || text.length() > Lines.CUT_BYTES) {
      flush();
    }
  }

  /** Passes on all rows and rejects, after which the buffer may change. */
  public void flush() throws IOException {
    if (cells.count > 0) {
      readCells(cells.count);
    }
    Batch batch = cells.offset == 0 ? null : soundRows();
    cells.offset = 0;
    if (!refusals.isEmpty()) {
      refusals.sort(Comparator.comparingLong(Refusal::line));
      refusals.forEach(refusal -> output.reject(refusal.line(), refusal.text(), refusal.reason()));
      refusals.clear();
    }
    if (batch != null && batch.size() > 0) {
      receiver.accept(batch);
    }
  }

  private void readCells(int capacity) {
    for (int field = 0; field < fields.size(); field++) {
      if (cells.offset == 0) {
        fields.get(field).start(capacity);
      }
      fields.get(field).read(cells, field);
    }
    cells.offset += cells.count;
    cells.count = 0;
  }

  private Batch soundRows() {
    Map<String, Column> columns = new LinkedHashMap<>();
    for (FieldReader field : fields) {
      columns.put(field.spec.name(), field.finish(cells.offset));
    }
    Origin origin = new InBuffer(cells.bytes, lines, texts);
    Batch all = new Batch(columns, cells.offset, origin);
    if (!cells.rescued.isEmpty()) {
      all =
          Rescued.add(
              all,
              row -> cells.rescued.containsKey(row) ? Rescued.json(cells.rescued.get(row)) : null);
      cells.rescued.clear();
    }
    if (cells.faults.isEmpty()) {
      return all;
    }
    boolean[] bad = new boolean[all.size()];
    cells.faults.forEach(
        (row, reason) -> {
          bad[row] = true;
          refusals.add(new Refusal(origin.line(row), origin.text(row), reason));
        });
    cells.faults.clear();
    return all.filter(row -> !bad[row]);
  }

  private record InBuffer(byte[] bytes, long[] lines, long[] texts) implements Origin {
    @Override
    public long line(int row) {
      return lines[row];
    }

    @Override
    public String text(int row) {
      return Utf8.decode(bytes, Cells.from(texts[row]), Cells.to(texts[row]));
    }
  }
}
