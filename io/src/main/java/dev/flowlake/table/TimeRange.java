package dev.flowlake.table;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.StandardColumns;
import java.time.LocalDate;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.beam.sdk.annotations.Internal;

/** What a file's statistics promise of its {@code event_time}, in microseconds. */
@Internal
public record TimeRange(long earliest, long latest, boolean hasNoNulls) {
  public static final TimeRange ANY = new TimeRange(Long.MIN_VALUE, Long.MAX_VALUE, false);

  private static final List<String> COLUMN = List.of(StandardColumns.EVENT_TIME);

  public static TimeRange of(LocalDate day) {
    long start = TimeUnit.DAYS.toMicros(day.toEpochDay());
    return new TimeRange(start, start + TimeUnit.DAYS.toMicros(1) - 1, true);
  }

  public static TimeRange of(DataFile file) {
    FileStatistics statistics = FileStatistics.parse(file.statistics(), Set.copyOf(COLUMN));
    return new TimeRange(
        statistics.least(COLUMN, Scalar.TIMESTAMP) instanceof Long least ? least : Long.MIN_VALUE,
        statistics.greatest(COLUMN, Scalar.TIMESTAMP) instanceof Long greatest
            ? greatest
            : Long.MAX_VALUE,
        statistics.hasNoNulls(COLUMN));
  }
}
