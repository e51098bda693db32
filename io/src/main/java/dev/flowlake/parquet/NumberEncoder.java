package dev.flowlake.parquet;

import dev.flowlake.batch.Column;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;
import java.util.Arrays;

/** Encodes values of a fixed width. */
final class NumberEncoder extends ValueEncoder {
  private static final int MOST_ENTRIES = 1 << 17;
  private static final int WINDOW = 1 << 17;

  /** A first value above this is taken for a time in seconds, not for a count. */
  private static final long LEAST_TIME = 1 << 26;

  private final Scalar type;
  private long[] entries = new long[16];
  private int size;

  /**
   * Finds the id of a value near {@link #base} without hashing. The index is the value's distance
   * from the base, and the entry is its id plus one, or 0 for none. The window is wide enough for
   * all ports, most counts and the seconds of a day. Values that come after the 65,535th are
   * hashed.
   */
  private char[] window = new char[16];

  private long base;

  /**
   * A hash table with open addressing, for values outside the window. It too holds ids plus one.
   */
  private int[] slots = new int[16];

  private int hashed;
  private long[] dense = {};

  NumberEncoder(Scalar type) {
    super(type);
    this.type = type;
  }

  @Override
  void addIds(Column column, byte[] present, int at) {
    NumberColumn numbers = (NumberColumn) column;
    int count = gather(numbers, present, at);
    long[] values = count == numbers.size() ? numbers.values() : dense;
    if (count > 0 && Arrays.equals(values, 0, count - 1, values, 1, count)) {
      Arrays.fill(ids, idCount, idCount + count, idOf(values[0]));
    } else if (addKnown(values, count)) {
      for (int i = 0, missed = listUnknown(idCount, idCount + count); i < missed; i++) {
        ids[unknown[i]] = idOf(values[unknown[i] - idCount]);
      }
    }
    idCount += count;
  }

  /** Marks and counts the values. If some rows are null, the others go into {@link #dense}. */
  private int gather(NumberColumn numbers, byte[] present, int at) {
    boolean[] nulls = numbers.nulls();
    int rows = numbers.size();
    if (nulls == null) {
      Arrays.fill(present, at, at + rows, (byte) 1);
      return rows;
    }
    dense = dense.length < rows ? new long[rows] : dense;
    return gather(numbers.values(), nulls, rows, dense, present, at);
  }

  private static int gather(
      long[] values, boolean[] nulls, int rows, long[] into, byte[] present, int at) {
    int count = 0;
    for (int row = 0; row < rows; row++) {
      if (nulls[row]) {
        present[at + row] = 0;
      } else {
        present[at + row] = 1;
        into[count++] = values[row];
      }
    }
    return count;
  }

  /** Sets the ids that the window has, and -1 for other values. Gives whether there are such. */
  private boolean addKnown(long[] values, int count) {
    char[] known = window;
    int[] into = ids;
    int at = idCount;
    int signs = 0;
    long first = base;
    boolean isTime = type == Scalar.TIMESTAMP;
    for (int row = 0; row < count; row++) {
      long place = isTime ? place(values[row]) : values[row] - first;
      int id = place >= 0 && place < known.length ? known[(int) place] - 1 : -1;
      into[at + row] = id;
      signs |= id;
    }
    return signs < 0;
  }

  /** A value's place in the window, if it is within it. Times count in whole seconds. */
  private long place(long value) {
    if (type != Scalar.TIMESTAMP) {
      return value - base;
    }
    long seconds = value / Micros.PER_SECOND;
    return seconds * Micros.PER_SECOND == value ? seconds - base : -1;
  }

  private int idOf(long value) {
    if (size == 0) {
      long first = place(value);
      // Times mostly rise, so most of their window lies after the first.
      base = first > LEAST_TIME ? first - WINDOW / 8 : 0;
    }
    long place = place(value);
    if (place >= 0 && place < WINDOW) {
      if (place >= window.length) {
        window = Arrays.copyOf(window, 2 * Integer.highestOneBit((int) place));
      }
      if (window[(int) place] == 0 && size < Character.MAX_VALUE) {
        window[(int) place] = (char) append(value);
      }
      if (window[(int) place] != 0) {
        return window[(int) place] - 1;
      }
    }
    int mask = slots.length - 1;
    for (int slot = hash(value) & mask; ; slot = (slot + 1) & mask) {
      int id = slots[slot] - 1;
      if (id < 0) {
        return addLarge(value, slot);
      }
      if (entries[id] == value) {
        return id;
      }
    }
  }

  private static int hash(long value) {
    return (int) (((value ^ (value >>> 32)) * 0x9E3779B97F4A7C15L) >>> 40);
  }

  private int addLarge(long value, int slot) {
    slots[slot] = append(value);
    if (3 * ++hashed > slots.length) {
      int[] old = slots;
      slots = new int[2 * old.length];
      int mask = slots.length - 1;
      for (int entry : old) {
        if (entry != 0) {
          int free = hash(entries[entry - 1]) & mask;
          while (slots[free] != 0) {
            free = (free + 1) & mask;
          }
          slots[free] = entry;
        }
      }
    }
    return size - 1;
  }

  private int append(long value) {
    if (size == entries.length) {
      entries = Arrays.copyOf(entries, 2 * size);
    }
    entries[size] = value;
    return ++size;
  }

  @Override
  int addPlain(Column column, byte[] present, int at) {
    NumberColumn numbers = (NumberColumn) column;
    int count = gather(numbers, present, at);
    write(count == numbers.size() ? numbers.values() : dense, count, plain);
    return count;
  }

  @Override
  void writeDictionary(GrowingBytes out) {
    write(entries, size, out);
  }

  /** Booleans wait as one byte each, until {@link #writePlain} packs them. */
  private void write(long[] values, int count, GrowingBytes out) {
    bounds.add(values, count);
    for (int i = 0; i < count; i++) {
      switch (type) {
        case BOOLEAN -> out.write((int) values[i]);
        case INT, DATE -> out.writeInt((int) values[i]);
        default -> out.writeLong(values[i]);
      }
    }
  }

  @Override
  void writePlain(GrowingBytes out) {
    if (type != Scalar.BOOLEAN) {
      super.writePlain(out);
      return;
    }
    for (int from = 0; from < plain.size(); from += 8) {
      int bits = 0;
      for (int i = from; i < Math.min(from + 8, plain.size()); i++) {
        bits |= plain.array()[i] << (i - from);
      }
      out.write(bits);
    }
  }

  @Override
  int dictionarySize() {
    return size;
  }

  @Override
  boolean dictionaryIsFull() {
    return size > MOST_ENTRIES;
  }

  @Override
  long dictionaryBytesHeld() {
    return 8L * entries.length + 2L * window.length + 4L * slots.length;
  }
}
