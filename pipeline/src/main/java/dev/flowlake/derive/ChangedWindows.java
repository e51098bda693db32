package dev.flowlake.derive;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.derive.TimeSpans.Span;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.table.RowChanges;
import dev.flowlake.table.TableVersion;
import dev.flowlake.table.TimeRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The event times at which a table's rows have changed since a version, by its statistics. */
record ChangedWindows(TimeSpans times) {
  static final List<String> EVENT_TIME = List.of(StandardColumns.EVENT_TIME);

  /** What {@code expire} removed is no change, since a summary outlives its logs. */
  static ChangedWindows since(@Nullable TableVersion seen, Snapshot now) throws IOException {
    RowChanges changes = RowChanges.since(seen, now);
    if (!changes.areKnown()) {
      return new ChangedWindows(TimeSpans.ALL);
    }
    List<Span> spans = new ArrayList<>();
    changes.forEach(
        change -> {
          if (!RowChanges.isExpiry(change) && !hasNoTimes(change.file())) {
            TimeRange range = TimeRange.of(change.file());
            spans.add(Span.of(range.earliest(), TimeSpans.clamp(range.latest()) + 1));
          }
        });
    return new ChangedWindows(TimeSpans.of(spans));
  }

  /** Whether any row has changed, for a table that need not have times. */
  static boolean anySince(@Nullable TableVersion seen, Snapshot now) throws IOException {
    RowChanges changes = RowChanges.since(seen, now);
    AtomicBoolean any = new AtomicBoolean(!changes.areKnown());
    if (changes.areKnown()) {
      changes.forEach(change -> any.compareAndSet(false, !RowChanges.isExpiry(change)));
    }
    return any.get();
  }

  static boolean hasNoTimes(DataFile file) {
    return FileStatistics.parse(file.statistics(), Set.copyOf(EVENT_TIME)).isAllNull(EVENT_TIME);
  }

  TimeSpans starts(Windows windows) {
    return TimeSpans.of(
        times.spans().stream().map(span -> windows.holding(span.from(), span.to() - 1)).toList());
  }
}
