package dev.flowlake.parquet;

import dev.flowlake.batch.ByteRanges;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.schema.ColumnType.Scalar;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Encodes strings and bytes. It looks at the bytes of each distinct value once. */
final class TextEncoder extends ValueEncoder {
  /** Enough for the addresses of a busy row group, which take much longer to compress as text. */
  private static final int MOST_BYTES = 4 << 20;

  private static final int TOGETHER = 128;

  private final Dictionary entries = new Dictionary();
  private final ByteRanges ranges = new ByteRanges(TOGETHER);
  private final int[] chosen = new int[TOGETHER];
  private @Nullable Dictionary source;

  /**
   * For each id in the batch's dictionary, the id in ours, at index id + 1. Index 0 is for null. An
   * id that we have not met stands there itself, with its bits inverted.
   */
  private int[] ours = {0};

  TextEncoder(Scalar type) {
    super(type);
  }

  @Override
  void addIds(Column column, byte[] present, int at) {
    TextColumn text = (TextColumn) column;
    Dictionary theirs = text.dictionary();
    int[] known = idsFor(theirs);
    int[] from = text.ids();
    int size = text.size();
    // Many columns repeat one value, which is then looked up once.
    int distinct = size > 1 && Arrays.equals(from, 0, size - 1, from, 1, size) ? 1 : size;
    int before = idCount;
    if (addKnown(known, from, distinct, present, at)) {
      addNew(theirs, known, listUnknown(before, idCount));
    }
    if (distinct < size) {
      Arrays.fill(present, at, at + size, present[at]);
      idCount = before + size * present[at];
      Arrays.fill(ids, before, idCount, ids[before]);
    }
  }

  /** Adds what {@code known} has for each value, and gives whether any is one not met yet. */
  private boolean addKnown(int[] known, int[] from, int rows, byte[] present, int at) {
    int[] into = ids;
    int count = idCount;
    int signs = 0;
    for (int row = 0; row < rows; row++) {
      int id = from[row];
      int isPresent = ~id >>> 31;
      int ourId = known[id + 1];
      into[count] = ourId;
      signs |= ourId;
      present[at + row] = (byte) isPresent;
      count += isPresent;
    }
    idCount = count;
    return signs < 0;
  }

  /** Replaces the inverted ids at so many places of {@link #unknown}, adding new values. */
  private void addNew(Dictionary theirs, int[] known, int count) {
    for (int first = 0; first < count; first += TOGETHER) {
      int end = Math.min(first + TOGETHER, count);
      int chosenCount = 0;
      ranges.clear();
      for (int i = first; i < end; i++) {
        int id = ~ids[unknown[i]];
        if (known[id + 1] < 0) {
          // Any id will do for now, so that a value which comes again is not chosen again.
          known[id + 1] = 0;
          chosen[chosenCount++] = id;
          ranges.add(theirs.offset(id), theirs.length(id));
        }
      }
      entries.addAll(theirs.bytes(), ranges);
      for (int i = 0; i < chosenCount; i++) {
        known[chosen[i] + 1] = ranges.id(i);
      }
      for (int i = first; i < end; i++) {
        ids[unknown[i]] = known[~ids[unknown[i]] + 1];
      }
    }
  }

  private int[] idsFor(Dictionary theirs) {
    if (theirs != source) {
      source = theirs;
      ours = new int[] {0};
    }
    if (ours.length <= theirs.size()) {
      int filled = ours.length;
      ours = Arrays.copyOf(ours, Math.max(2 * filled, theirs.size() + 1));
      for (int id = filled - 1; id < ours.length - 1; id++) {
        ours[id + 1] = ~id;
      }
    }
    return ours;
  }

  @Override
  int addPlain(Column column, byte[] present, int at) {
    TextColumn text = (TextColumn) column;
    for (int row = 0; row < text.size(); row++) {
      present[at + row] = (byte) (text.isNull(row) ? 0 : 1);
    }
    return write(text.dictionary(), text.ids(), text.size(), plain);
  }

  @Override
  void writeDictionary(GrowingBytes out) {
    int[] all = new int[entries.size()];
    Arrays.setAll(all, id -> id);
    write(entries, all, all.length, out);
  }

  private int write(Dictionary dictionary, int[] which, int size, GrowingBytes out) {
    int count = 0;
    int least = 0;
    int greatest = 0;
    for (int row = 0; row < size; row++) {
      int id = which[row];
      if (id != TextColumn.NULL) {
        out.writeInt(dictionary.length(id));
        out.write(dictionary.bytes(), dictionary.offset(id), dictionary.length(id));
        least = count == 0 || dictionary.compare(id, least) < 0 ? id : least;
        greatest = count == 0 || dictionary.compare(id, greatest) > 0 ? id : greatest;
        count++;
      }
    }
    if (count > 0) {
      bounds.add(dictionary.copy(least));
      bounds.add(dictionary.copy(greatest));
    }
    return count;
  }

  @Override
  int dictionarySize() {
    return entries.size();
  }

  @Override
  boolean dictionaryIsFull() {
    return entries.offset(entries.size()) + 4 * entries.size() > MOST_BYTES;
  }

  @Override
  long dictionaryBytesHeld() {
    return entries.bytes().length + 40L * entries.size() + 4L * ours.length;
  }
}
