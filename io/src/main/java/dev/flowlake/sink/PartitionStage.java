package dev.flowlake.sink;

import static java.util.Objects.requireNonNull;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.error.Setting;
import dev.flowlake.records.Stage;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;
import dev.flowlake.schema.StandardColumns;
import java.util.Arrays;
import java.util.List;

/**
 * The last stage: adds {@code hour} for a table partitioned by it, and checks the other columns.
 */
final class PartitionStage implements Stage {
  private static final long serialVersionUID = 1;

  @Override
  public Step open(Context context) {
    List<String> columns = context.table().partitionColumns();
    return (batch, file) -> {
      Batch rows = columns.contains(StandardColumns.HOUR) ? withHour(batch) : batch;
      for (String name : columns) {
        if (rows.column(name) == null && !file.table().schema().has(name)) {
          throw new FlowlakeException(
              "it has no column %s to partition the table by. Give %s some of: %s."
                  .formatted(
                      name, Setting.PARTITION_BY, String.join(", ", rows.columns().keySet())));
        }
      }
      return rows;
    };
  }

  private static Batch withHour(Batch batch) {
    NumberColumn times = requireNonNull(batch.numbers(StandardColumns.EVENT_TIME));
    long[] hours = new long[batch.size()];
    Arrays.setAll(
        hours, row -> Math.floorMod(Math.floorDiv(times.values()[row], Micros.PER_HOUR), 24));
    Column own = batch.column(StandardColumns.HOUR);
    return (own == null
            ? batch
            : batch.with(StandardColumns.HOUR + StandardColumns.RAW_SUFFIX, own))
        .with(
            StandardColumns.HOUR, new NumberColumn(Scalar.INT, hours, times.nulls(), batch.size()));
  }
}
