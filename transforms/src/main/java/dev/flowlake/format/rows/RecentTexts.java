package dev.flowlake.format.rows;

import dev.flowlake.batch.Dictionary;
import dev.flowlake.format.content.ByteSearch;
import org.jspecify.annotations.Nullable;

/**
 * The ids of short values that were seen lately. A value has one place here, which holds all its
 * bytes, so finding it takes one read of memory and a third of a dictionary's instructions.
 */
final class RecentTexts implements KnownTexts {
  private static final int FEWEST_PLACES = 64;
  private static final int MOST_PLACES = 1 << 13;

  /** Enough for the id of an interface or a subnet. */
  private static final int LONGEST = 3 * Long.BYTES;

  private static final int LONGEST_MASKED = 31;

  /** Added to a length, so that an empty place matches no cell, not even an absent one. */
  private static final long BIAS = 2;

  /**
   * Each entry is four longs: three hold the text, and the last has the length in its high half and
   * the id in its low half.
   */
  private static final int PLACE = 4;

  /** For each length, which bits of the three words are text. */
  private static final long[] MASKS = new long[PLACE * (LONGEST_MASKED + 1)];

  static {
    for (int length = 0; length <= LONGEST; length++) {
      for (int at = 0; at < length; at++) {
        MASKS[PLACE * length + at / Long.BYTES] |= 0xFFL << (Byte.SIZE * (at % Long.BYTES));
      }
    }
  }

  /** The number of places is a power of two. */
  private long[] places = {};

  private @Nullable Dictionary dictionary;

  /** No entry is longer, so the words beyond it need no look. */
  private int longest;

  @Override
  public void start(Dictionary dictionary) {
    int wanted = 32 * Integer.highestOneBit(Math.min(dictionary.size(), MOST_PLACES));
    int length = PLACE * Math.min(Math.max(wanted, FEWEST_PLACES), MOST_PLACES);
    if (dictionary != this.dictionary || length > places.length) {
      places = new long[Math.max(length, places.length)];
      longest = 0;
      this.dictionary = dictionary;
    }
  }

  /** The loop has no branch to guess wrong, so its reads of memory overlap. */
  @Override
  public int findAll(Cells cells, int field, int[] ids, int[] others) {
    byte[] bytes = cells.bytes;
    long[] all = cells.cells;
    long[] known = places;
    int width = cells.width;
    int offset = cells.offset;
    boolean hasMiddle = longest > Long.BYTES;
    boolean hasTail = longest > 2 * Long.BYTES;
    int count = 0;
    for (int row = 0; row < cells.count; row++) {
      long cell = all[row * width + field];
      int from = Cells.from(cell);
      int length = Cells.length(cell);
      // A cell that is too long for an entry gets a length that no entry has.
      int masked = length & LONGEST_MASKED;
      long head = word(bytes, from, masked, 0);
      long middle = hasMiddle ? word(bytes, from, masked, 1) : 0;
      long tail = hasTail ? word(bytes, from, masked, 2) : 0;
      int place = hash(head, middle, tail) & (known.length - PLACE);
      long entry = known[place + 3];
      long differs =
          (known[place] ^ head)
              | (known[place + 1] ^ middle)
              | (known[place + 2] ^ tail)
              | ((entry >>> Integer.SIZE) ^ (length + BIAS));
      ids[offset + row] = (int) entry;
      others[count] = row;
      count += (int) ((differs | -differs) >>> 63);
    }
    return count;
  }

  /** Stores a value, replacing any other that has the same slot. */
  @Override
  public void put(byte[] bytes, int from, int length, int id) {
    if (length > LONGEST) {
      return;
    }
    longest = Math.max(longest, length);
    long head = word(bytes, from, length, 0);
    long middle = word(bytes, from, length, 1);
    long tail = word(bytes, from, length, 2);
    int place = hash(head, middle, tail) & (places.length - PLACE);
    places[place] = head;
    places[place + 1] = middle;
    places[place + 2] = tail;
    places[place + 3] = ((length + BIAS) << Integer.SIZE) | Integer.toUnsignedLong(id);
  }

  private static long word(byte[] bytes, int from, int length, int word) {
    return ByteSearch.word(bytes, from + Long.BYTES * word) & MASKS[PLACE * length + word];
  }

  private static int hash(long head, long middle, long tail) {
    return (int)
        (((head + Long.rotateLeft(middle, 21) + Long.rotateLeft(tail, 43)) * 0x9E3779B97F4A7C15L)
            >>> 49);
  }
}
