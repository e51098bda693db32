package dev.flowlake.format.rows;

import dev.flowlake.address.Address;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.format.content.ByteSearch;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The ids of a field's IPv4 addresses, which it also adds to the dictionary. An address has at most
 * 15 characters of 11 kinds, so its whole text fits in a key of 64 bits, and only a new one is
 * parsed.
 */
final class KnownAddresses implements KnownTexts {
  private static final int LONGEST = 15;
  private static final long DOTS = '.' * ByteSearch.ONES;
  private static final long HIGH_HALVES = 0xF0F0F0F0F0F0F0F0L;
  private static final int MOST_SLOTS = 1 << 17;

  /** The key of a text that is too long for an address, or has other characters. */
  private static final long UNFIT = -1;

  /** No text has this key, which gives a character to a length of 0. */
  private static final long VACANT = 1;

  /** For each length, which bits of two words are text. */
  private static final long[] MASKS = new long[2 * (LONGEST + 1)];

  static {
    for (int length = 0; length <= LONGEST; length++) {
      for (int at = 0; at < length; at++) {
        MASKS[2 * length + at / Long.BYTES] |= 0xFFL << (Byte.SIZE * (at % Long.BYTES));
      }
    }
  }

  /** A hash table with open addressing. It holds ids plus one, so that 0 means empty. */
  private char[] slots = new char[MOST_SLOTS >> 6];

  /** The key of each address, at its id plus one. */
  private long[] keys = {VACANT};

  private final long[] wanted = new long[Cells.ROWS];
  private @Nullable Dictionary dictionary;

  @Override
  public void start(Dictionary dictionary) {
    if (dictionary != this.dictionary) {
      Arrays.fill(slots, (char) 0);
      this.dictionary = dictionary;
    }
  }

  /** Each step is a short loop with no branch, so that its reads of memory overlap. */
  @Override
  public int findAll(Cells cells, int field, int[] ids, int[] others) {
    makeKeys(cells, field);
    guess(ids, cells.offset, cells.count);
    int count = 0;
    for (int i = 0, wrong = listWrong(ids, cells.offset, cells.count, others); i < wrong; i++) {
      int row = others[i];
      int id = findOrAdd(wanted[row], cells.bytes, cells.cells[row * cells.width + field]);
      ids[cells.offset + row] = id;
      if (id < 0) {
        others[count++] = row;
      }
    }
    return count;
  }

  /** A key has four bits for each character, its distance from a dot, and four for the length. */
  private void makeKeys(Cells cells, int field) {
    byte[] bytes = cells.bytes;
    long[] all = cells.cells;
    long[] into = wanted;
    int width = cells.width;
    for (int row = 0, at = field; row < cells.count; row++, at += width) {
      int from = Cells.from(all[at]);
      int length = Cells.length(all[at]);
      int kept = length & LONGEST;
      long head = (ByteSearch.word(bytes, from) - DOTS) & MASKS[2 * kept];
      long tail = (ByteSearch.word(bytes, from + Long.BYTES) - DOTS) & MASKS[2 * kept + 1];
      long unfit = ((head | tail) & HIGH_HALVES) | (length ^ kept);
      into[row] = head | tail << 4 | (long) kept << 60 | (unfit | -unfit) >> 63;
    }
  }

  /** Takes for each row the id in its key's first slot. */
  private void guess(int[] ids, int offset, int rows) {
    for (int row = 0; row < rows; row++) {
      ids[offset + row] = slots[slotOf(wanted[row])] - 1;
    }
  }

  private int listWrong(int[] ids, int offset, int rows, int[] into) {
    int count = 0;
    for (int row = 0; row < rows; row++) {
      long differs = keys[ids[offset + row] + 1] ^ wanted[row];
      into[count] = row;
      count += (int) ((differs | -differs) >>> 63);
    }
    return count;
  }

  /** The id of the cell's address, or -1 if it is no IPv4 address or there is no room for it. */
  private int findOrAdd(long key, byte[] bytes, long cell) {
    if (key == UNFIT) {
      return -1;
    }
    int slot = seek(key);
    if (slots[slot] != 0) {
      return slots[slot] - 1;
    }
    long bits = Address.dotted(bytes, Cells.from(cell), Cells.to(cell));
    if (bits < 0 || dictionary == null || dictionary.size() >= Character.MAX_VALUE) {
      return -1;
    }
    int id = dictionary.addAddress(bytes, Cells.from(cell), Cells.length(cell), (int) bits);
    if (id + 1 >= keys.length) {
      keys = Arrays.copyOf(keys, 2 * (id + 1));
    }
    keys[id + 1] = key;
    slots[slot] = (char) (id + 1);
    if (4 * id >= slots.length && slots.length < MOST_SLOTS) {
      grow();
    }
    return id;
  }

  private void grow() {
    char[] old = slots;
    slots = new char[4 * old.length];
    for (char entry : old) {
      if (entry != 0) {
        slots[seek(keys[entry])] = entry;
      }
    }
  }

  /** The slot that has this key, or the empty one where it belongs. */
  private int seek(long key) {
    int slot = slotOf(key);
    while (slots[slot] != 0 && keys[slots[slot]] != key) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private int slotOf(long key) {
    return (int) ((key * 0x9E3779B97F4A7C15L) >>> 47) & (slots.length - 1);
  }
}
