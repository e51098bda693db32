package dev.flowlake.parquet;

import dev.flowlake.batch.Column;
import dev.flowlake.schema.ColumnType;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.ForeignType;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DictionaryPageHeader;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Statistics;
import org.jspecify.annotations.Nullable;

/** Writes one leaf column. It holds a row group's compressed pages until that ends. */
final class ChunkWriter {
  static final int PAGE_VALUES = 1 << 15;
  private static final int LONGEST_BOUND = 1024;

  private final Leaf leaf;
  private final PageCompressor compressor;
  private final Bounds fileBounds;
  private long fileNulls;

  private ValueEncoder values;
  private final List<byte[]> pages = new ArrayList<>();
  private long compressed;
  private long slots;
  private long present;
  private long uncompressed;

  private byte[] definitions = new byte[0];
  private byte[] repetitions = new byte[0];
  private int pageSlots;

  /** A column's place in the schema, with its greatest definition and repetition levels. */
  record Leaf(List<String> path, ColumnType declared, int definition, int repetition) {
    Scalar type() {
      return ForeignNumbers.encodedAs(declared);
    }

    /** Such a column gets no bounds, since its encoded values have another order or scale. */
    boolean isForeign() {
      return declared instanceof ForeignType;
    }
  }

  ChunkWriter(Leaf leaf, PageCompressor compressor) {
    this.leaf = leaf;
    this.compressor = compressor;
    this.fileBounds = new Bounds(leaf.type());
    this.values = ValueEncoder.of(leaf.type());
  }

  /** Adds a column's rows; with no column, a null in each slot. */
  void write(@Nullable Column column, Levels levels) throws IOException {
    int count = levels.count();
    if (definitions.length < pageSlots + count + Long.BYTES) {
      definitions = Arrays.copyOf(definitions, 2 * pageSlots + count + Long.BYTES);
      repetitions = Arrays.copyOf(repetitions, leaf.repetition() > 0 ? definitions.length : 0);
    }
    if (column == null) {
      Arrays.fill(definitions, pageSlots, pageSlots + count, (byte) 0);
    } else {
      Column encoded = leaf.isForeign() ? ForeignNumbers.encode(column, leaf.declared()) : column;
      present += values.add(encoded, definitions, pageSlots);
    }
    if (levels.depth() > 0) {
      addDepth(levels, column == null ? count : column.size());
    }
    if (levels.repetitions() != null) {
      System.arraycopy(levels.repetitions(), 0, repetitions, pageSlots, count);
    } else if (leaf.repetition() > 0) {
      Arrays.fill(repetitions, pageSlots, pageSlots + count, (byte) 0);
    }
    pageSlots += count;
    if (pageSlots >= PAGE_VALUES || values.isFull()) {
      finishPage();
    }
  }

  /**
   * Turns one flag for each row into one level for each slot, in place, from the end. A map's key,
   * which cannot be null, adds no level.
   */
  private void addDepth(Levels levels, int rows) {
    int depth = levels.depth();
    if (levels.definitions() == null) {
      for (int at = pageSlots; at < pageSlots + rows; at++) {
        definitions[at] = (byte) (definitions[at] + depth);
      }
      return;
    }
    for (int slot = levels.count() - 1, row = rows; slot >= 0; slot--) {
      int level = levels.definition(slot);
      definitions[pageSlots + slot] =
          (byte)
              (level == depth
                  ? Math.min(leaf.definition(), level + definitions[pageSlots + --row])
                  : level);
    }
  }

  long bytesHeld() {
    return compressed + definitions.length + values.bytesHeld();
  }

  /** About how much the chunk would add to the file now. */
  long bytesPending() {
    return compressed + values.idCount / 2 + values.plain.size() / 3 + 4L * values.dictionarySize();
  }

  private void finishPage() throws IOException {
    if (pageSlots == 0) {
      return;
    }
    GrowingBytes page = compressor.start();
    if (leaf.repetition() > 0) {
      RunEncoder.encodeLevels(repetitions, pageSlots, leaf.repetition(), page);
    }
    RunEncoder.encodeLevels(definitions, pageSlots, leaf.definition(), page);
    boolean ids = values.finishPage(page);
    PageHeader header = new PageHeader().setType(PageType.DATA_PAGE);
    header.setData_page_header(
        new DataPageHeader(
            pageSlots, ids ? Encoding.RLE_DICTIONARY : Encoding.PLAIN, Encoding.RLE, Encoding.RLE));
    pages.add(compress(header));
    slots += pageSlots;
    pageSlots = 0;
  }

  private byte[] compress(PageHeader header) throws IOException {
    PageCompressor.Page page = compressor.finish(header);
    compressed += page.stored().length;
    uncompressed += page.uncompressed();
    return page.stored();
  }

  /** Writes the chunk, which starts at {@code offset} in the file, and begins the next. */
  ColumnChunk finish(OutputStream out, long offset) throws IOException {
    finishPage();
    ColumnMetaData chunk = new ColumnMetaData();
    chunk.addToEncodings(Encoding.RLE);
    chunk.addToEncodings(Encoding.PLAIN);
    byte[] dictionary = {};
    if (values.dictionarySize() > 0) {
      values.writeDictionary(compressor.start());
      PageHeader header = new PageHeader().setType(PageType.DICTIONARY_PAGE);
      header.setDictionary_page_header(
          new DictionaryPageHeader(values.dictionarySize(), Encoding.PLAIN));
      dictionary = compress(header);
      chunk.setDictionary_page_offset(offset).addToEncodings(Encoding.RLE_DICTIONARY);
    }
    out.write(dictionary);
    for (byte[] page : pages) {
      out.write(page);
    }
    chunk
        .setType(SchemaWriter.physicalType(leaf.declared()))
        .setPath_in_schema(leaf.path())
        .setCodec(CompressionCodec.ZSTD)
        .setNum_values(slots)
        .setTotal_uncompressed_size(uncompressed)
        .setTotal_compressed_size(compressed)
        .setData_page_offset(offset + dictionary.length)
        .setStatistics(chunkStatistics());
    if (!leaf.isForeign()) {
      fileBounds.add(values.bounds);
    }
    fileNulls += slots - present;
    values = ValueEncoder.of(leaf.type());
    pages.clear();
    compressed = 0;
    slots = 0;
    present = 0;
    uncompressed = 0;
    return new ColumnChunk(0).setMeta_data(chunk);
  }

  private Statistics chunkStatistics() {
    Statistics statistics = new Statistics().setNull_count(slots - present);
    Object least = values.bounds.least();
    Object greatest = values.bounds.greatest();
    if (least != null && greatest != null && !leaf.isForeign()) {
      byte[] low = plain(least);
      byte[] high = plain(greatest);
      if (Math.max(low.length, high.length) <= LONGEST_BOUND) {
        statistics.setMin_value(low).setMax_value(high);
      }
    }
    return statistics;
  }

  private byte[] plain(Object bound) {
    if (bound instanceof byte[] bytes) {
      return bytes;
    }
    GrowingBytes number = new GrowingBytes();
    number.writeLong((Long) bound);
    return Arrays.copyOf(
        number.array(),
        switch (leaf.type()) {
          case BOOLEAN -> 1;
          case INT, DATE -> Integer.BYTES;
          default -> Long.BYTES;
        });
  }

  /** What the finished chunks hold; nothing for a column within a list or a map. */
  Optional<ColumnStatistics> statistics() {
    return leaf.repetition() > 0
        ? Optional.empty()
        : Optional.of(
            new ColumnStatistics(
                leaf.path(), leaf.type(), fileNulls, fileBounds.least(), fileBounds.greatest()));
  }
}
