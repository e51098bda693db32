package dev.flowlake.format.rows;

import dev.flowlake.batch.ByteRanges;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.format.content.Utf8;
import java.util.Arrays;

/** Reads text into a dictionary that batches share, and judges each distinct value once. */
final class TextReader extends FieldReader {
  private static final int BAD = -2;

  /**
   * This is added to each stored verdict, so that the zeros of a new array mean "not yet judged".
   */
  private static final int BIAS = 3;

  private final Syntax.Text syntax;
  private Dictionary dictionary = new Dictionary();

  /** What each entry stands for: its own id or another, null, or {@link #BAD}. */
  private int[] verdicts = new int[16];

  private final KnownTexts known;
  private int[] ids = {};
  private final int[] others = new int[Cells.ROWS];
  private final ByteRanges ranges = new ByteRanges(Cells.ROWS);

  TextReader(FieldSpec spec, Syntax.Text syntax) {
    super(spec);
    this.syntax = syntax;
    boolean isAddress = syntax.equals(Syntax.ADDRESS) && !syntax.accepts(spec.unset());
    this.known = isAddress ? new KnownAddresses() : new RecentTexts();
  }

  @Override
  void start(int capacity) {
    ids = new int[capacity];
    if (dictionary.isLarge()) {
      dictionary = dictionary.emptyLike();
      Arrays.fill(verdicts, 0);
    }
    known.start(dictionary);
  }

  @Override
  void read(Cells cells, int field) {
    int count = 0;
    ranges.clear();
    for (int i = 0, missed = known.findAll(cells, field, ids, others); i < missed; i++) {
      long cell = cells.cells[others[i] * cells.width + field];
      if (Cells.length(cell) < 0) {
        ids[cells.offset + others[i]] = TextColumn.NULL;
      } else {
        ranges.add(Cells.from(cell), Cells.length(cell));
        others[count++] = others[i];
      }
    }
    dictionary.addAll(cells.bytes, ranges);
    for (int i = 0; i < count; i++) {
      long cell = cells.cells[others[i] * cells.width + field];
      set(cells, cells.offset + others[i], cell, ranges.id(i));
    }
  }

  private void set(Cells cells, int row, long cell, int entry) {
    int id = verdictOn(entry, cells.bytes, Cells.from(cell), Cells.length(cell));
    if (id == BAD) {
      cells.fault(row, spec, cell);
      ids[row] = TextColumn.NULL;
    } else {
      known.put(cells.bytes, Cells.from(cell), Cells.length(cell), id);
      ids[row] = id;
    }
  }

  private int verdictOn(int entry, byte[] bytes, int from, int length) {
    if (entry >= verdicts.length) {
      verdicts = Arrays.copyOf(verdicts, 2 * entry);
    }
    if (verdicts[entry] == 0) {
      verdicts[entry] = BIAS + judge(entry, bytes, from, from + length);
    }
    return verdicts[entry] - BIAS;
  }

  private int judge(int entry, byte[] bytes, int from, int to) {
    if (isUnset(bytes, from, to - from)) {
      return TextColumn.NULL;
    }
    if (!syntax.check().accepts(bytes, from, to)) {
      return BAD;
    }
    String rewritten = syntax.rewrite() == null ? null : syntax.rewrite().apply(bytes, from, to);
    if (rewritten != null) {
      return dictionary.add(rewritten);
    }
    return Utf8.isValid(bytes, from, to) ? entry : dictionary.add(Utf8.decode(bytes, from, to));
  }

  @Override
  Column finish(int size) {
    return new TextColumn(dictionary, ids, size);
  }
}
