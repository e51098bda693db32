package dev.flowlake.index;

import dev.flowlake.address.Address;
import dev.flowlake.address.Network;
import java.util.function.IntConsumer;

/**
 * The distinct keys of a bloom filter. An address has two: its own, and that of its block, a /24 or
 * a /64, by which a network is found. A key is 31 bits of a hash, above a bit that marks a block.
 */
final class Keys {
  /** Bounds the set at 32 MB, which is three million scattered addresses. */
  private static final int MOST_SLOTS = 1 << 23;

  /** Open-addressed. Zero is a free slot, and no key. */
  private int[] slots = new int[1 << 10];

  private final int[] waiting = new int[256];
  private int waitingCount;

  /** Keeps the compiler from dropping the reads that fill the cache. */
  @SuppressWarnings("UnusedVariable")
  private int fetched;

  private int size;
  private boolean overflowed;

  /** The length of an address's block, as {@link Network} counts it. */
  static int blockLength(Address address) {
    return address.isV4() ? Network.BITS - 8 : Long.SIZE;
  }

  static int ofAddress(Address address) {
    int key = hash(address.high(), address.low()) & ~1;
    return key == 0 ? 2 : key;
  }

  static int ofBlock(Address address) {
    return hash(address.high(), address.isV4() ? address.low() | 0xFF : 0) | 1;
  }

  static boolean isBlock(int key) {
    return (key & 1) != 0;
  }

  private static int hash(long high, long low) {
    return (int) mix(high * 0x9E3779B97F4A7C15L + low);
  }

  /** The finalizer of SplitMix64. Stored indexes depend on it. */
  static long mix(long bits) {
    bits = (bits ^ (bits >>> 30)) * 0xBF58476D1CE4E5B9L;
    bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
    return bits ^ (bits >>> 31);
  }

  void add(Address address) {
    add(ofAddress(address));
    add(ofBlock(address));
  }

  void add(int key) {
    waiting[waitingCount++] = key;
    if (waitingCount == waiting.length) {
      insertWaiting();
    }
  }

  /** The slots are first read in a loop with no branch, so that the cache misses overlap. */
  private void insertWaiting() {
    for (int i = 0; i < waitingCount && !overflowed; i++) {
      fetched += slots[(waiting[i] >>> 1) & (slots.length - 1)];
    }
    for (int i = 0; i < waitingCount; i++) {
      insert(waiting[i]);
    }
    waitingCount = 0;
  }

  private void insert(int key) {
    if (overflowed || !put(slots, key) || ++size < slots.length / 4 * 3) {
      return;
    }
    overflowed = slots.length == MOST_SLOTS;
    int[] larger =
        new int[overflowed ? 0 : Math.min(MOST_SLOTS, slots.length * (size < 1 << 16 ? 4 : 2))];
    if (!overflowed) {
      for (int held : slots) {
        if (held != 0) {
          put(larger, held);
        }
      }
    }
    slots = larger;
  }

  private static boolean put(int[] slots, int key) {
    int mask = slots.length - 1;
    int slot = (key >>> 1) & mask;
    while (slots[slot] != 0 && slots[slot] != key) {
      slot = (slot + 1) & mask;
    }
    boolean isNew = slots[slot] == 0;
    slots[slot] = key;
    return isNew;
  }

  /** Whether there were too many to keep. */
  boolean overflowed() {
    insertWaiting();
    return overflowed;
  }

  void forEach(IntConsumer action) {
    insertWaiting();
    for (int key : slots) {
      if (key != 0) {
        action.accept(key);
      }
    }
  }
}
