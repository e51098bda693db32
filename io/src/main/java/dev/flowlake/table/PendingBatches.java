package dev.flowlake.table;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.ListColumn;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.Origin;
import dev.flowlake.batch.StructColumn;
import dev.flowlake.batch.TextColumn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Batches of one partition and schema that wait to be written together. Each column's encoder then
 * gets many rows while its tables are in the CPU's cache.
 */
final class PendingBatches {
  /** As many as a Parquet page holds. */
  private static final int ENOUGH_ROWS = 1 << 15;

  private static final int BYTES_OF_A_COLUMN = 100;

  private final Map<String, String> partition;
  private final List<Batch> batches = new ArrayList<>();

  /** The memory that each dictionary took when it was last counted. */
  private final Map<Dictionary, Long> counted = new HashMap<>();

  private int rows;
  private long bytes;

  PendingBatches(Map<String, String> partition) {
    this.partition = partition;
  }

  Map<String, String> partition() {
    return partition;
  }

  List<Batch> batches() {
    return batches;
  }

  boolean accepts(Map<String, String> offered, Batch batch) {
    return offered.equals(partition) && batch.schema().equals(batches.get(0).schema());
  }

  void add(Batch batch) {
    batch.columns().values().forEach(this::count);
    // An origin may keep much more input alive than its rows take.
    batches.add(new Batch(batch.columns(), batch.size(), Origin.NONE));
    rows += batch.size();
  }

  boolean isFull(long memory) {
    return rows >= ENOUGH_ROWS || bytes >= memory;
  }

  /**
   * What the first batch's dictionaries hold is not counted, since later batches usually share it.
   */
  private void count(Column column) {
    bytes += BYTES_OF_A_COLUMN;
    if (column instanceof NumberColumn numbers) {
      bytes += (long) Long.BYTES * numbers.values().length;
    } else if (column instanceof TextColumn text) {
      bytes += (long) Integer.BYTES * text.ids().length;
      long held = text.dictionary().bytesHeld();
      Long before = counted.put(text.dictionary(), held);
      bytes += before != null ? held - before : batches.isEmpty() ? 0 : held;
    } else if (column instanceof ListColumn list) {
      bytes += (long) Integer.BYTES * list.offsets().length;
      count(list.elements());
    } else {
      ((StructColumn) column).children().forEach(this::count);
    }
  }
}
