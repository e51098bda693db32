package dev.flowlake.batch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Distinct runs of bytes, numbered from 0 in the order they were added. Entries never change or go,
 * so whoever fills a dictionary starts a new one, between batches, once it {@link #isLarge}.
 */
public final class Dictionary {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /**
   * An entry of up to this many bytes fits whole in its two {@link #words}, so comparing those is
   * enough. Every IPv4 address is that short.
   */
  private static final int SHORT = 15;

  private static final int CACHED_ENTRIES = 1 << 11;

  /** Just under 65,536, so that a dictionary is replaced before its arrays double. */
  private static final int LARGE_ENTRIES = (1 << 16) - 2 * Batch.ROWS;

  private static final int LARGE_BYTES = 1 << 21;

  private byte[] bytes = new byte[64];
  private int[] offsets = new int[9];

  /**
   * Two longs for each entry. One holds its first eight bytes, and the other its last seven bytes
   * and its length.
   */
  private long[] words = new long[16];

  /**
   * A hash table with open addressing. A slot's low bits hold an id plus one, so that 0 means
   * empty. The rest are those of the entry's hash, which spare most looks at other entries.
   */
  private int[] slots = new int[16];

  /** The 32 bits of each entry that came through {@link #addAddress}, and 0 for the others. */
  private int[] addresses = {};

  /** An address may be missing from {@link #slots} until the first {@code add}, which rehashes. */
  private boolean hashesAddresses;

  private int size;

  /** Keeps the compiler from dropping the reads of {@link #fetch}. */
  @SuppressWarnings("UnusedVariable")
  private long fetched;

  /** An empty dictionary that can take as much as this one holds without growing. */
  @Internal
  public Dictionary emptyLike() {
    return withRoomFor(slots.length / 2 - 1, bytes.length);
  }

  /** An empty dictionary that can take so many entries, and bytes in all, without growing. */
  @Internal
  public static Dictionary withRoomFor(int entries, int bytes) {
    int capacity = 2 * Integer.highestOneBit(Math.max(entries, 4));
    Dictionary empty = new Dictionary();
    empty.bytes = new byte[bytes];
    empty.offsets = new int[capacity + 1];
    empty.words = new long[2 * capacity];
    empty.slots = new int[2 * capacity];
    return empty;
  }

  public int size() {
    return size;
  }

  public boolean isLarge() {
    return size > LARGE_ENTRIES || offsets[size] > LARGE_BYTES;
  }

  /** About how much memory it takes. */
  @Internal
  public long bytesHeld() {
    return bytes.length
        + 8L * words.length
        + 4L * (offsets.length + slots.length + addresses.length);
  }

  /** The array that holds all entries, one after another, until the next {@code add}. */
  public byte[] bytes() {
    return bytes;
  }

  /**
   * Where an entry starts in {@link #bytes}. The offset of {@link #size} is where the last ends.
   */
  public int offset(int id) {
    return offsets[id];
  }

  public int length(int id) {
    return offsets[id + 1] - offsets[id];
  }

  public String text(int id) {
    return new String(bytes, offsets[id], length(id), UTF_8);
  }

  public byte[] copy(int id) {
    return Arrays.copyOfRange(bytes, offsets[id], offsets[id + 1]);
  }

  /** Orders two entries by their bytes, as Parquet and Delta order text. */
  public int compare(int first, int second) {
    if (words[2 * first] != words[2 * second]) {
      return Long.compareUnsigned(
          Long.reverseBytes(words[2 * first]), Long.reverseBytes(words[2 * second]));
    }
    return Arrays.compareUnsigned(
        bytes, offsets[first], offsets[first + 1], bytes, offsets[second], offsets[second + 1]);
  }

  /** The id of this text, which is added if it is new. */
  public int add(String text) {
    byte[] encoded = text.getBytes(UTF_8);
    return add(encoded, 0, encoded.length);
  }

  /** The id of these bytes, which are added if they are new. */
  public int add(byte[] source, int from, int length) {
    if (!hashesAddresses) {
      hashesAddresses = true;
      if (addresses.length > 0) {
        rehash(slots.length);
      }
    }
    long head = head(source, from, length);
    long tail = tail(source, from, length);
    return add(source, from, length, head, tail, hash(source, from, length, head, tail));
  }

  /**
   * Adds an IPv4 address, with its 32 bits. The caller keeps its own record of these, and passes
   * each once, and none to {@link #addAll}.
   */
  @Internal
  public int addAddress(byte[] source, int from, int length, int bits) {
    if (size >= addresses.length) {
      addresses = Arrays.copyOf(addresses, offsets.length);
    }
    int id =
        hashesAddresses
            ? add(source, from, length)
            : append(source, from, length, head(source, from, length), tail(source, from, length));
    addresses[id] = bits;
    return id;
  }

  /** The bits that came with an entry to {@link #addAddress}, or 0. */
  @Internal
  public int addressBits(int id) {
    return id < addresses.length ? addresses[id] : 0;
  }

  private int add(byte[] source, int from, int length, long head, long tail, int hash) {
    int mask = slots.length - 1;
    for (int slot = hash & mask; ; slot = (slot + 1) & mask) {
      int id = (slots[slot] & mask) - 1;
      if (id < 0) {
        slots[slot] = (hash & ~mask) | (size + 1);
        return append(source, from, length, head, tail);
      }
      if (((slots[slot] ^ hash) & ~mask) == 0
          && words[2 * id] == head
          && words[2 * id + 1] == tail
          && (length <= SHORT
              || (length(id) == length && sameMiddle(offsets[id], source, from, length)))) {
        return id;
      }
    }
  }

  /**
   * Adds many values, and sets their ids. One {@code add} after another would each wait for its own
   * reads of memory, whereas those of the short loops here overlap.
   */
  @Internal
  public void addAll(byte[] source, ByteRanges values) {
    // Each hash waits in the place that its id will take.
    int[] hashes = values.ids;
    int count = values.count;
    for (int i = 0; i < count; i++) {
      int from = values.starts[i];
      int length = values.lengths[i];
      hashes[i] =
          hash(source, from, length, head(source, from, length), tail(source, from, length));
    }
    if (size > CACHED_ENTRIES) {
      fetch(hashes, count);
    }
    for (int i = 0; i < count; i++) {
      int from = values.starts[i];
      int length = values.lengths[i];
      values.ids[i] =
          add(
              source,
              from,
              length,
              head(source, from, length),
              tail(source, from, length),
              hashes[i]);
    }
  }

  /** Brings the slots of these hashes into the CPU's cache, and then their entries. */
  private void fetch(int[] hashes, int count) {
    int mask = slots.length - 1;
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += slots[hashes[i] & mask];
    }
    for (int i = 0; i < count; i++) {
      int slot = slots[hashes[i] & mask];
      int other = (slot ^ hashes[i]) & ~mask;
      // If the slot is another entry's, this reads the first word, which is in the cache already.
      sum += words[(2 * slot - 1) & mask & ~((other | -other) >> 31)];
    }
    fetched = sum;
  }

  private static long head(byte[] source, int from, int length) {
    return length >= Long.BYTES ? (long) WORDS.get(source, from) : shortWord(source, from, length);
  }

  private static long tail(byte[] source, int from, int length) {
    long last =
        length >= Long.BYTES ? (long) WORDS.get(source, from + length - Long.BYTES) >>> 8 : 0;
    return ((long) Math.min(length, 0xFF) << 56) | last;
  }

  private boolean sameMiddle(int offset, byte[] source, int from, int length) {
    for (int at = Long.BYTES; at <= length - Long.BYTES; at += Long.BYTES) {
      if ((long) WORDS.get(bytes, offset + at) != (long) WORDS.get(source, from + at)) {
        return false;
      }
    }
    return true;
  }

  private static long shortWord(byte[] source, int from, int length) {
    if (from + Long.BYTES <= source.length) {
      return (long) WORDS.get(source, from) & ((1L << (8 * length)) - 1);
    }
    long word = 0;
    for (int i = 0; i < length; i++) {
      word |= (source[from + i] & 0xFFL) << (8 * i);
    }
    return word;
  }

  private static int hash(byte[] source, int from, int length, long head, long tail) {
    long hash = head * 0x9E3779B97F4A7C15L;
    for (int at = Long.BYTES; at <= length - Long.BYTES; at += Long.BYTES) {
      hash = (hash ^ (hash >>> 32) ^ (long) WORDS.get(source, from + at)) * 0x9E3779B97F4A7C15L;
    }
    hash = (hash ^ (hash >>> 32) ^ tail) * 0xBF58476D1CE4E5B9L;
    return (int) (((hash ^ (hash >>> 32)) * 0x94D049BB133111EBL) >>> 32);
  }

  private int append(byte[] source, int from, int length, long head, long tail) {
    int start = offsets[size];
    if (start + length > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, start + length));
    }
    System.arraycopy(source, from, bytes, start, length);
    words[2 * size] = head;
    words[2 * size + 1] = tail;
    offsets[++size] = start + length;
    if (2 * size == slots.length) {
      grow();
    }
    return size - 1;
  }

  private void grow() {
    offsets = Arrays.copyOf(offsets, 2 * size + 1);
    words = Arrays.copyOf(words, 4 * size);
    rehash(4 * size);
  }

  private void rehash(int slotCount) {
    slots = new int[slotCount];
    int mask = slots.length - 1;
    for (int id = 0; id < size; id++) {
      int hash = hash(bytes, offsets[id], length(id), words[2 * id], words[2 * id + 1]);
      int slot = hash & mask;
      while (slots[slot] != 0) {
        slot = (slot + 1) & mask;
      }
      slots[slot] = (hash & ~mask) | (id + 1);
    }
  }
}
