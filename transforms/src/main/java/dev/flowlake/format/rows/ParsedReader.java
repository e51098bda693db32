package dev.flowlake.format.rows;

import dev.flowlake.batch.Column;
import dev.flowlake.batch.ColumnBuilder;
import dev.flowlake.batch.Dictionary;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads values that are costly to parse and that repeat, by parsing each distinct one once. */
final class ParsedReader extends FieldReader {
  private static final int MOST_KEPT_BYTES = 1 << 14;

  private final Syntax.Parsed syntax;
  private Dictionary distinct = new Dictionary();

  /** The value of each entry, and null for a bad one. */
  private final List<@Nullable Object> parsed = new ArrayList<>();

  /** The index of each row's entry, plus one, since 0 stands for null. */
  private int[] entries = {};

  ParsedReader(FieldSpec spec, Syntax.Parsed syntax) {
    super(spec);
    this.syntax = syntax;
  }

  @Override
  void start(int capacity) {
    entries = new int[capacity];
    // Each batch boxes all entries again, so they are kept only while they are few.
    if (distinct.size() > Cells.ROWS || distinct.offset(distinct.size()) > MOST_KEPT_BYTES) {
      distinct = new Dictionary();
      parsed.clear();
    }
  }

  @Override
  void read(Cells cells, int field) {
    int end = cells.offset + cells.count;
    for (int row = cells.offset, at = field; row < end; row++, at += cells.width) {
      long cell = cells.cells[at];
      if (isUnset(cells.bytes, Cells.from(cell), Cells.length(cell))) {
        continue;
      }
      int entry = distinct.add(cells.bytes, Cells.from(cell), Cells.length(cell));
      if (entry == parsed.size()) {
        parsed.add(syntax.parser().apply(cells.text(cell)));
      }
      if (parsed.get(entry) == null) {
        cells.fault(row, spec, cell);
      }
      entries[row] = entry + 1;
    }
  }

  @Override
  Column finish(int size) {
    ColumnBuilder values = new ColumnBuilder(syntax.type()).add(null);
    parsed.forEach(values::add);
    return values.build().take(entries, size);
  }
}
