package dev.flowlake.index;

import dev.flowlake.address.Address;
import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.ListColumn;
import dev.flowlake.batch.TextColumn;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Passes on one column's addresses, each once for as long as batches share their dictionary. */
final class NewAddresses {
  private final ColumnPath path;
  private final Consumer<Address> receiver;
  private @Nullable Dictionary known;

  /** A bit for each id that was passed on, at id + 1. Bit 0 is for null. */
  private long[] seen = {};

  private int[] unseen = {};

  NewAddresses(ColumnPath path, Consumer<Address> receiver) {
    this.path = path;
    this.receiver = receiver;
  }

  ColumnPath path() {
    return path;
  }

  /** Whether any batch has had the column, as text or as lists of text. */
  boolean hasMetColumn() {
    return known != null;
  }

  void add(Batch batch) {
    Column column = path.in(batch);
    if (!((column instanceof ListColumn list ? list.elements() : column)
        instanceof TextColumn texts)) {
      return;
    }
    Dictionary dictionary = texts.dictionary();
    if (dictionary != known) {
      known = dictionary;
      seen = new long[] {1};
    }
    if (seen.length <= dictionary.size() / Long.SIZE) {
      seen = Arrays.copyOf(seen, 2 * dictionary.size() / Long.SIZE);
    }
    for (int i = 0, count = listUnseen(texts.ids(), texts.size()); i < count; i++) {
      Address address = Address.parse(dictionary, unseen[i]);
      if (address != null) {
        receiver.accept(address);
      }
    }
  }

  /** Marks the ids, and lists in {@link #unseen} those that had no mark, without a branch. */
  private int listUnseen(int[] ids, int rows) {
    unseen = unseen.length < rows ? new int[rows] : unseen;
    int[] into = unseen;
    long[] bits = seen;
    int count = 0;
    for (int row = 0; row < rows; row++) {
      int bit = ids[row] + 1;
      into[count] = ids[row];
      count += (int) (~bits[bit >>> 6] >>> bit) & 1;
    }
    int distinct = 0;
    for (int i = 0; i < count; i++) {
      int bit = into[i] + 1;
      into[distinct] = into[i];
      distinct += (int) (~bits[bit >>> 6] >>> bit) & 1;
      bits[bit >>> 6] |= 1L << bit;
    }
    return distinct;
  }
}
