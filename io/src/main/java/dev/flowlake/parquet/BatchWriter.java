package dev.flowlake.parquet;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.flowlake.batch.Batch;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.ForeignType;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.storage.NewFile;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnOrder;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.KeyValue;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.TypeDefinedOrder;
import org.apache.parquet.format.Util;

/**
 * Writes batches as one Parquet file, a column at a time, with zstd. The file has the columns of
 * all its batches, and a batch has nulls for those that it lacks.
 */
@Internal
public final class BatchWriter implements Closeable {
  static final byte[] MAGIC = "PAR1".getBytes(US_ASCII);

  private static final int GROUP_ROWS = 1 << 20;
  private static final long GROUP_BYTES = 32 << 20;
  private static final int COPY_BYTES = 4 << 20;

  private final NewFile file;
  private final TableSchema table;
  private final OutputStream out;
  private final PageCompressor compressor = new PageCompressor();
  private final Map<String, Shredder> columns = new LinkedHashMap<>();
  private final List<ChunkWriter> leaves = new ArrayList<>();
  private final List<RowGroup> groups = new ArrayList<>();
  private final List<KeyValue> notes = new ArrayList<>();
  private TableSchema schema = TableSchema.EMPTY;
  private long position = MAGIC.length;
  private long rows;
  private int groupRows;
  private long bytesHeld;

  /** A finished file's size in bytes, and what it holds. */
  public record Written(long size, long rows, List<ColumnStatistics> columns) {}

  /** The writer now owns the file. Closing it before {@link #finish} throws the file away. */
  public BatchWriter(NewFile file) throws IOException {
    this(file, TableSchema.EMPTY);
  }

  /** For a data file, whose columns keep the {@link ForeignType}s that their table gives them. */
  public BatchWriter(NewFile file, TableSchema table) throws IOException {
    this.table = table;
    this.file = file;
    this.out = new BufferedOutputStream(file, 1 << 16);
    out.write(MAGIC);
  }

  /** Whether the file can still take such rows. It takes new columns until its first row group. */
  public boolean accepts(TableSchema offered) {
    if (offered.equals(schema)) {
      return true;
    }
    List<Field> all = schema.union(offered).fields();
    return groups.isEmpty()
        ? all.subList(0, columns.size()).equals(schema.fields())
        : all.equals(schema.fields());
  }

  public void write(Batch batch) throws IOException {
    write(List.of(batch));
  }

  /** Writes batches of one schema. Each column goes through all of them before the next does. */
  public void write(List<Batch> batches) throws IOException {
    TableSchema offered = batches.get(0).schema();
    if (!offered.equals(schema)) {
      widen(offered);
    }
    for (Map.Entry<String, Shredder> column : columns.entrySet()) {
      for (Batch batch : batches) {
        column.getValue().write(batch.column(column.getKey()), Levels.top(batch.size()));
      }
    }
    for (Batch batch : batches) {
      rows += batch.size();
      groupRows += batch.size();
    }
    countBytesHeld();
    if (groupRows >= GROUP_ROWS || bytesHeld >= GROUP_BYTES) {
      finishRowGroup();
    }
  }

  private void widen(TableSchema offered) throws IOException {
    if (!accepts(offered)) {
      throw new IllegalArgumentException("A file of " + schema + " cannot take " + offered);
    }
    schema = schema.union(offered);
    List<Field> stored = ForeignType.restore(schema, table).fields();
    for (Field field : stored.subList(columns.size(), stored.size())) {
      Shredder column = Shredder.of(field, this::addLeaf);
      columns.put(field.name(), column);
      for (int done = 0; done < groupRows; done += Batch.ROWS) {
        column.write(null, Levels.top(Math.min(Batch.ROWS, groupRows - done)));
      }
    }
  }

  private ChunkWriter addLeaf(ChunkWriter.Leaf leaf) {
    ChunkWriter writer = new ChunkWriter(leaf, compressor);
    leaves.add(writer);
    return writer;
  }

  public long rows() {
    return rows;
  }

  /** About how large the file would be if it ended now. */
  public long size() {
    long size = position;
    for (ChunkWriter leaf : leaves) {
      size += leaf.bytesPending();
    }
    return size;
  }

  /** About how much memory {@link #finishRowGroup} would free. */
  public long bytesHeld() {
    return bytesHeld;
  }

  private void countBytesHeld() {
    bytesHeld = 0;
    for (ChunkWriter leaf : leaves) {
      bytesHeld += leaf.bytesHeld();
    }
  }

  public void finishRowGroup() throws IOException {
    if (groupRows == 0) {
      return;
    }
    RowGroup group = new RowGroup().setNum_rows(groupRows).setFile_offset(position);
    long uncompressed = 0;
    for (ChunkWriter leaf : leaves) {
      ColumnChunk chunk = leaf.finish(out, position);
      group.addToColumns(chunk);
      position += chunk.meta_data.total_compressed_size;
      uncompressed += chunk.meta_data.total_uncompressed_size;
    }
    groups.add(
        group
            .setTotal_byte_size(uncompressed)
            .setTotal_compressed_size(position - group.file_offset));
    groupRows = 0;
    countBytesHeld();
  }

  /** Adds a row group as it is, from a file that this class wrote with the same columns. */
  public void copyRowGroup(ParquetReader from, int index) throws IOException {
    finishRowGroup();
    RowGroup group = from.footer.row_groups.get(index).deepCopy();
    from.file.stream(group.file_offset, group.total_compressed_size, COPY_BYTES).transferTo(out);
    long shift = position - group.file_offset;
    for (ColumnChunk chunk : group.columns) {
      chunk.file_offset += chunk.file_offset > 0 ? shift : 0;
      chunk.meta_data.data_page_offset += shift;
      chunk.meta_data.dictionary_page_offset +=
          chunk.meta_data.isSetDictionary_page_offset() ? shift : 0;
    }
    groups.add(group.setFile_offset(position));
    position += group.total_compressed_size;
    rows += group.num_rows;
  }

  /** Puts a text in the footer, for {@link ParquetReader#note}. */
  public void note(String key, String text) {
    notes.add(new KeyValue(key).setValue(text));
  }

  /** Writes the footer and makes the file visible. */
  public Written finish() throws IOException {
    finishRowGroup();
    FileMetaData footer =
        new FileMetaData(
            1, SchemaWriter.elements(ForeignType.restore(schema, table)), rows, groups);
    footer.setKey_value_metadata(notes.isEmpty() ? null : notes);
    footer.setCreated_by("flowlake version 1.0.0 (build columns)");
    footer.setColumn_orders(
        Collections.nCopies(leaves.size(), ColumnOrder.TYPE_ORDER(new TypeDefinedOrder())));
    GrowingBytes tail = new GrowingBytes();
    Util.writeFileMetaData(footer, tail);
    tail.writeInt(tail.size());
    tail.write(MAGIC, 0, MAGIC.length);
    out.write(tail.array(), 0, tail.size());
    out.flush();
    file.publish();
    return new Written(
        position + tail.size(),
        rows,
        leaves.stream().flatMap(leaf -> leaf.statistics().stream()).toList());
  }

  @Override
  public void close() throws IOException {
    compressor.close();
    file.close();
  }
}
