package dev.flowlake.batch;

import org.apache.beam.sdk.annotations.Internal;

/** The places of some values in one array of bytes, for {@link Dictionary#addAll}. */
@Internal
public final class ByteRanges {
  final int[] starts;
  final int[] lengths;
  final int[] ids;
  int count;

  public ByteRanges(int capacity) {
    starts = new int[capacity];
    lengths = new int[capacity];
    ids = new int[capacity];
  }

  public void clear() {
    count = 0;
  }

  public void add(int from, int length) {
    starts[count] = from;
    lengths[count++] = length;
  }

  /** The id of the value that was added at this index. */
  public int id(int index) {
    return ids[index];
  }
}
