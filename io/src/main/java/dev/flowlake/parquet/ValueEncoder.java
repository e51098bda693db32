package dev.flowlake.parquet;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.schema.ColumnType.Scalar;
import java.util.Arrays;

/**
 * Encodes the values of one column chunk: as ids in a dictionary while that pays, and plainly from
 * then on.
 */
abstract sealed class ValueEncoder permits NumberEncoder, TextEncoder {
  final Bounds bounds;

  /** The page's values, when they are plain. */
  final GrowingBytes plain = new GrowingBytes();

  /** The page's values, when they are ids. */
  int[] ids = new int[0];

  int idCount;

  /** The places in {@link #ids} that {@link #listUnknown} found. */
  int[] unknown = {};

  private boolean usesDictionary;
  private long encoded;

  ValueEncoder(Scalar type) {
    this.bounds = new Bounds(type);
    this.usesDictionary = type != Scalar.BOOLEAN;
  }

  static ValueEncoder of(Scalar type) {
    return type.isBytes() ? new TextEncoder(type) : new NumberEncoder(type);
  }

  /** Adds the values that are not null, sets a 1 in {@code present} for each, and counts them. */
  final int add(Column column, byte[] present, int at) {
    if (!usesDictionary) {
      return addPlain(column, present, at);
    }
    if (ids.length < idCount + column.size()) {
      int likely = Math.min(4 * idCount, ChunkWriter.PAGE_VALUES + Batch.ROWS);
      ids = Arrays.copyOf(ids, Math.max(idCount + column.size(), likely));
    }
    int before = idCount;
    addIds(column, present, at);
    return idCount - before;
  }

  /** Lists the places in this range of {@link #ids} that are negative, and counts them. */
  final int listUnknown(int from, int to) {
    unknown = unknown.length < to - from ? new int[to - from] : unknown;
    int[] places = unknown;
    int[] all = ids;
    int count = 0;
    for (int place = from; place < to; place++) {
      places[count] = place;
      count += all[place] >>> 31;
    }
    return count;
  }

  /** Writes the page's values and forgets them. Gives whether they are ids. */
  final boolean finishPage(GrowingBytes out) {
    if (idCount == 0) {
      writePlain(out);
      plain.truncate(0);
      return false;
    }
    int width = RunEncoder.alignedWidth(dictionarySize() - 1);
    out.write(width);
    RunEncoder.encode(ids, idCount, width, out);
    encoded += idCount;
    idCount = 0;
    usesDictionary = !dictionaryIsFull() && dictionarySize() < encoded * 0.9 + 1000;
    return true;
  }

  void writePlain(GrowingBytes out) {
    out.write(plain.array(), 0, plain.size());
  }

  long bytesHeld() {
    return 4L * ids.length + plain.array().length + dictionaryBytesHeld();
  }

  /**
   * Whether the page should end now. Half of Security Lake's 1 MB leaves room for one more batch.
   */
  final boolean isFull() {
    return plain.size() > 1 << 19 || (usesDictionary && dictionaryIsFull());
  }

  abstract void addIds(Column column, byte[] present, int at);

  abstract int addPlain(Column column, byte[] present, int at);

  abstract int dictionarySize();

  abstract boolean dictionaryIsFull();

  abstract long dictionaryBytesHeld();

  /** Writes the dictionary's entries plainly, and adds them to the bounds. */
  abstract void writeDictionary(GrowingBytes out);
}
