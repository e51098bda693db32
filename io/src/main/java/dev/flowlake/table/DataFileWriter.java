package dev.flowlake.table;

import dev.flowlake.batch.Batch;
import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.index.AddressIndex;
import dev.flowlake.index.Roles;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Writes one data file of a table and its index, under a fresh name. Closed unfinished, it leaves
 * nothing.
 */
@Internal
public final class DataFileWriter implements Closeable {
  static final String PREFIX = "part-";

  private final String path;
  private final Map<String, String> partition;
  private final BatchWriter parquet;
  private final Table table;
  private final AddressIndex.Writer index;

  public DataFileWriter(Table table, TableShape shape, Map<String, String> partition)
      throws IOException {
    this(table, shape, partition, PREFIX);
  }

  DataFileWriter(Table table, TableShape shape, Map<String, String> partition, String prefix)
      throws IOException {
    table.claim();
    this.table = table;
    this.index = new AddressIndex.Writer(Roles.of(shape));
    this.partition = Map.copyOf(partition);
    this.path =
        Partitions.folder(shape.partitionColumns(), partition)
            + prefix
            + UUID.randomUUID()
            + ".zstd.parquet";
    this.parquet =
        new BatchWriter(
            table.storage().create(Locations.child(table.location(), path)), shape.schema());
  }

  /** For its sizes and its row groups. Rows go through {@link #write}. */
  public BatchWriter parquet() {
    return parquet;
  }

  /** Adds rows, which have no partition column. */
  public void write(Batch batch) throws IOException {
    write(List.of(batch));
  }

  /** As {@link BatchWriter#write(List)}. */
  void write(List<Batch> batches) throws IOException {
    parquet.write(batches);
    batches.forEach(index::add);
  }

  public DataFile finish() throws IOException {
    index.write(table.storage(), AddressIndex.location(table.location(), path));
    BatchWriter.Written written = parquet.finish();
    return new DataFile(
        DataFile.uriOf(path),
        partition,
        written.size(),
        table.clock().millis(),
        FileStatistics.describe(written),
        index.tags(path));
  }

  @Override
  public void close() throws IOException {
    parquet.close();
  }
}
