package dev.flowlake.scan;

import dev.flowlake.batch.NumberColumn;
import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.index.ColumnPath;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.TableShape;
import dev.flowlake.table.Partitions;
import java.util.Set;
import org.apache.beam.sdk.annotations.Internal;

/** What the Delta log says of the values in one data file. */
@Internal
public record FileFacts(TableShape shape, DataFile file, FileStatistics statistics) {
  private static final FileStatistics NONE = FileStatistics.parse(null);

  public static FileFacts of(TableShape shape, DataFile file) {
    return new FileFacts(shape, file, FileStatistics.parse(file.statistics()));
  }

  /** Facts that tell nothing of any other columns than these and the partition's. */
  static FileFacts of(TableShape shape, DataFile file, Set<String> columns) {
    return new FileFacts(shape, file, FileStatistics.parse(file.statistics(), columns));
  }

  static FileFacts ofPartition(TableShape shape, DataFile file) {
    return new FileFacts(shape, file, NONE);
  }

  public Extent extent(ColumnPath path) {
    if (!(path.typeIn(shape.schema()) instanceof Scalar type)) {
      return Extent.UNKNOWN;
    }
    if (shape.partitionColumns().contains(path.top())) {
      Object value = Partitions.value(file, new Field(path.top(), type));
      Object bound =
          value == null || type.isBytes() ? value : (Object) NumberColumn.unbox(type, value);
      return new Extent(bound, bound, value == null);
    }
    return statistics.isAllNull(path.names())
        ? Extent.EMPTY
        : new Extent(
            statistics.least(path.names(), type), statistics.greatest(path.names(), type), false);
  }
}
