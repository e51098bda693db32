package dev.flowlake.batch;

import org.apache.beam.sdk.annotations.Internal;

/** The places of some values in one array of bytes, for {@link Dictionary#addAll}. */
@Internal
public final class Lookups {
  final int[] starts;
  final int[] lengths;
  final int[] ids;
  int count;

  public Lookups(int capacity) {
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

  /** The id that the dictionary gave to the value which was added in this turn. */
  public int id(int turn) {
    return ids[turn];
  }
}
