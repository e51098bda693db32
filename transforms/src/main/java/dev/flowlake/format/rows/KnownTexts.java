package dev.flowlake.format.rows;

import dev.flowlake.batch.Dictionary;

/** A way to the ids of a field's usual values that is quicker than the dictionary's own. */
sealed interface KnownTexts permits RecentTexts, KnownAddresses {
  /** Begins a batch. Ids from any other dictionary are forgotten. */
  void start(Dictionary dictionary);

  /**
   * Sets the ids of one field, but for the rows that it puts in {@code others}, which it counts.
   */
  int findAll(Cells cells, int field, int[] ids, int[] others);

  /** Offers the id of a value that {@link #findAll} did not find. */
  default void put(byte[] bytes, int from, int length, int id) {}
}
