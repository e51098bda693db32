package dev.flowlake.table;

import static java.util.Objects.requireNonNull;

import dev.flowlake.batch.Batch;
import dev.flowlake.delta.DataFile;
import dev.flowlake.index.AddressIndex;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.schema.TableShape;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * Writes rows to the data files of their partitions, in bounded memory however many those are. A
 * few files are open, and the rows of other partitions are sorted on the local disk and written at
 * the end, so that each partition gives one file however the rows jump about. Closed unfinished, it
 * deletes what it wrote.
 */
@Internal
public final class PartitionedWriter implements Closeable {
  private static final int OPEN_FILES = 16;
  private static final long FILE_BYTES = 256 << 20;
  private static final long MEMORY =
      Math.min(
          64 << 20,
          Runtime.getRuntime().maxMemory() / 5 / Runtime.getRuntime().availableProcessors());

  private final Table table;
  private final TableShape shape;
  private final String prefix;
  private final Map<Map<String, String>, DataFileWriter> open = new LinkedHashMap<>();

  /** The partitions whose rows wait for the end. A partition's number is its place in the list. */
  private final List<Map<String, String>> waiting = new ArrayList<>();

  private final Map<Map<String, String>, Integer> numbers = new HashMap<>();
  private final RowSorter waitingRows = new RowSorter(MEMORY / 4);
  private final List<DataFile> written = new ArrayList<>();
  private @Nullable PendingBatches pending;

  public PartitionedWriter(Table table, TableShape shape) {
    this(table, shape, DataFileWriter.PREFIX);
  }

  /** Starts each file's name with this prefix. */
  public PartitionedWriter(Table table, TableShape shape, String prefix) {
    this.prefix = prefix;
    this.table = table;
    this.shape = shape;
  }

  public void write(Batch batch) throws IOException {
    Map<Map<String, String>, int[]> parts = Partitions.split(batch, shape.partitionColumns());
    Batch rest = batch.without(shape.partitionColumns());
    Map<String, String> only = parts.size() == 1 ? parts.keySet().iterator().next() : null;
    if (only != null && open.containsKey(only)) {
      gather(only, rest);
    } else {
      writePending();
      writeOrSort(rest, parts);
      keepWithinMemory();
    }
  }

  private void gather(Map<String, String> partition, Batch batch) throws IOException {
    if (pending == null || !pending.accepts(partition, batch)) {
      writePending();
      pending = new PendingBatches(partition);
    }
    pending.add(batch);
    if (pending.isFull(MEMORY / 4)) {
      writePending();
    }
  }

  private void writePending() throws IOException {
    if (pending != null) {
      write(pending.partition(), pending.batches());
      pending = null;
      keepWithinMemory();
    }
  }

  /** Gives each partition's rows to its file, or to the sorter. */
  private void writeOrSort(Batch batch, Map<Map<String, String>, int[]> parts) throws IOException {
    long[] keys = null;
    for (Map.Entry<Map<String, String>, int[]> part : parts.entrySet()) {
      int[] rows = part.getValue();
      boolean isOpen = open.containsKey(part.getKey());
      if (isOpen || makesRoomFor(part.getKey(), parts.size())) {
        if (!isOpen && parts.size() <= 2) {
          finishRowGroupOfPassedPartition();
        }
        write(part.getKey(), List.of(parts.size() == 1 ? batch : batch.take(rows, rows.length)));
      } else {
        if (keys == null) {
          keys = new long[batch.size()];
          Arrays.fill(keys, -1);
        }
        int number = numberOf(part.getKey());
        for (int row : rows) {
          keys[row] = number;
        }
      }
    }
    if (keys != null) {
      long[] all = keys;
      waitingRows.add(0, batch, IntStream.range(0, all.length).filter(row -> all[row] >= 0), all);
    }
  }

  private void keepWithinMemory() throws IOException {
    if (open.values().stream().mapToLong(file -> file.parquet().bytesHeld()).sum() > MEMORY) {
      Map<String, String> largest =
          Collections.max(
                  open.entrySet(),
                  Comparator.comparingLong(file -> file.getValue().parquet().bytesHeld()))
              .getKey();
      requireNonNull(open.get(largest)).parquet().finishRowGroup();
    }
  }

  /**
   * Rows that are in the order of their partitions need no sorting, so for them the oldest file is
   * finished, unless it is tiny. If its partition comes again after all, it gives a second file.
   */
  private boolean makesRoomFor(Map<String, String> partition, int partitionsInBatch)
      throws IOException {
    if (numbers.containsKey(partition)) {
      return false;
    }
    if (open.size() == OPEN_FILES && partitionsInBatch <= 2) {
      Map.Entry<Map<String, String>, DataFileWriter> oldest = open.entrySet().iterator().next();
      if (oldest.getValue().parquet().rows() >= Batch.ROWS) {
        numberOf(oldest.getKey());
        finish(oldest.getKey());
      }
    }
    return open.size() < OPEN_FILES;
  }

  /**
   * When rows in order reach a new partition, the last but one seldom gets more. Its pages are
   * written out, since keeping them to the end would only burden the collector.
   */
  private void finishRowGroupOfPassedPartition() throws IOException {
    if (open.size() >= 2) {
      BatchWriter passed = List.copyOf(open.values()).get(open.size() - 2).parquet();
      if (passed.rows() >= Batch.ROWS) {
        passed.finishRowGroup();
      }
    }
  }

  private int numberOf(Map<String, String> partition) {
    if (numbers.putIfAbsent(partition, waiting.size()) == null) {
      waiting.add(partition);
    }
    return requireNonNull(numbers.get(partition));
  }

  /** The batches have one schema. */
  private void write(Map<String, String> partition, List<Batch> rows) throws IOException {
    DataFileWriter file = open.get(partition);
    if (file != null
        && (file.parquet().size() > FILE_BYTES || !file.parquet().accepts(rows.get(0).schema()))) {
      finish(partition);
      file = null;
    }
    if (file == null) {
      file = new DataFileWriter(table, shape, partition, prefix);
      open.put(partition, file);
    }
    file.write(rows);
  }

  private void finish(Map<String, String> partition) throws IOException {
    try (DataFileWriter file = requireNonNull(open.remove(partition))) {
      written.add(file.finish());
    }
  }

  private void finishAll() throws IOException {
    writePending();
    for (Map<String, String> partition : List.copyOf(open.keySet())) {
      finish(partition);
    }
    waitingRows.spill();
    for (int number = 0; number < waiting.size(); number++) {
      Map<String, String> partition = waiting.get(number);
      for (RowSorter.Slice slice = waitingRows.next(number);
          slice != null;
          slice = waitingRows.next(number)) {
        int[] rows = IntStream.range(slice.from(), slice.to()).toArray();
        write(partition, List.of(slice.batch().take(rows, rows.length)));
      }
      if (open.containsKey(partition)) {
        finish(partition);
      }
    }
    waiting.clear();
    numbers.clear();
  }

  /** The files. From now on only {@code vacuum} deletes them. */
  public List<DataFile> finish() throws IOException {
    finishAll();
    List<DataFile> files = List.copyOf(written);
    written.clear();
    return files;
  }

  @Override
  public void close() throws IOException {
    waitingRows.close();
    for (DataFileWriter file : open.values()) {
      file.close();
    }
    for (DataFile file : written) {
      table.storage().delete(file.location(table.location()));
      table.storage().delete(AddressIndex.location(table.location(), file));
    }
  }
}
