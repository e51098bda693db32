package dev.flowlake.derive;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.DAYS;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.FileStatistics;
import dev.flowlake.delta.Scan;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.derive.TimeSpans.Span;
import dev.flowlake.schema.Micros;
import dev.flowlake.schema.TableShape;
import dev.flowlake.table.Days;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TimeRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/**
 * Cuts the pending windows of one source's queries into runs of about equal cost. It goes by the
 * files' statistics, and takes each file's rows to be spread evenly over its times.
 */
final class WindowRuns {
  /** Costs are counted in rows. */
  private static final double USUAL_COST = 1_000_000;

  private static final double COST_OF_A_WINDOW = 2_000;

  /**
   * After {@code optimize} each file has rows of a whole day, and would be read by each of that
   * day's runs. Runs then grow, up to a limit.
   */
  private static final double MOST_READS_OF_A_FILE = 4;

  private static final double LARGEST_COST = 16 * USUAL_COST;

  private final List<DeriveStep> steps;
  private final TableShape shape;
  private final Windows finest;
  private final long longestWindow;
  private final double windowsPerMicro;
  private final List<TimedFile> files = new ArrayList<>();

  /** What is open from each of these times to the next. */
  private final NavigableMap<Long, Load> loads = new TreeMap<>();

  private long rowsWithoutTime;

  private record TimedFile(DataFile file, Span times) {}

  private record Load(int files, double rows, double rowsPerMicro) {
    static final Load NONE = new Load(0, 0, 0);

    Load plus(Load other) {
      return new Load(files + other.files, rows + other.rows, rowsPerMicro + other.rowsPerMicro);
    }
  }

  WindowRuns(List<DeriveStep> steps, Snapshot source) throws IOException {
    this.steps = steps;
    shape = TableProperties.shape(source);
    List<Windows> all = steps.stream().map(step -> step.query().windows()).toList();
    finest = Collections.min(all, Comparator.comparingLong(Windows::slide));
    longestWindow = Collections.max(all, Comparator.comparingLong(Windows::size)).size();
    windowsPerMicro = all.stream().mapToDouble(windows -> 1.0 / windows.slide()).sum();
    findFiles(source);
  }

  /** Of the files that were looked at. */
  long rowsWithoutTime() {
    return rowsWithoutTime;
  }

  private static TimeSpans timesOf(DeriveStep step, TimeSpans starts) {
    return TimeSpans.of(starts.spans().stream().map(step.query().windows()::timesOf).toList());
  }

  private void findFiles(Snapshot source) throws IOException {
    TimeSpans needed =
        steps.stream()
            .map(step -> timesOf(step, step.to().pending()))
            .reduce(TimeSpans.NONE, TimeSpans::plus);
    (needed.isEmpty() ? Scan.EMPTY : source.scan())
        .onDays(
            (first, last) ->
                !Days.followEventTime(shape)
                    || needed.overlaps(Span.of(DAYS.toMicros(first), DAYS.toMicros(last + 1))))
        .forEach(
            file -> {
              TimeRange range = TimeRange.of(file);
              Span times = Span.of(range.earliest(), TimeSpans.clamp(range.latest()) + 1);
              if (!range.hasNoNulls()) {
                rowsWithoutTime +=
                    FileStatistics.parse(file.statistics(), Set.copyOf(ChangedWindows.EVENT_TIME))
                        .nulls(ChangedWindows.EVENT_TIME)
                        .orElse(0);
              }
              if (needed.overlaps(times) && !ChangedWindows.hasNoTimes(file)) {
                files.add(new TimedFile(file.withoutStatistics(), times));
                if (range.earliest() != Long.MIN_VALUE && range.latest() != Long.MAX_VALUE) {
                  addLoad(times, file.rows().orElse(0));
                }
              }
            });
    files.sort(Comparator.comparingLong(file -> file.times.from()));
    Load open = Load.NONE;
    for (Map.Entry<Long, Load> change : loads.entrySet()) {
      open = open.plus(change.getValue());
      open = open.files == 0 ? Load.NONE : open;
      change.setValue(open);
    }
  }

  private void addLoad(Span times, long rows) {
    long end = Math.max(times.to(), times.from() + Micros.PER_SECOND);
    double density = rows / ((double) end - times.from());
    loads.merge(times.from(), new Load(1, rows, density), Load::plus);
    loads.merge(end, new Load(-1, -rows, -density), Load::plus);
  }

  private List<Span> cut(Span starts) {
    List<Span> pieces = new ArrayList<>();
    long from = starts.from();
    double cost = 0;
    for (long time = from; time < starts.to(); ) {
      Map.Entry<Long, Load> open = loads.floorEntry(time);
      Load load = open == null ? Load.NONE : open.getValue();
      long end = Math.min(starts.to(), requireNonNullElse(loads.higherKey(time), starts.to()));
      double rate =
          load.rowsPerMicro + COST_OF_A_WINDOW * Math.min(load.rowsPerMicro, windowsPerMicro);
      double left = budget(load) - cost;
      double ahead = rate * ((double) end - time);
      if (ahead < left) {
        cost += ahead;
        time = end;
      } else {
        long full = left <= 0 ? time : Math.min(end, time + (long) (left / rate));
        time = Math.min(starts.to(), finest.startFrom(Math.max(full, from + 1)));
        pieces.add(new Span(from, time));
        from = time;
        cost = 0;
      }
    }
    if (from < starts.to()) {
      pieces.add(new Span(from, starts.to()));
    }
    return pieces;
  }

  /** A run reads one window past its last start, so it should be no shorter than a window. */
  private double budget(Load load) {
    return Math.max(
        Math.max(USUAL_COST, load.rowsPerMicro * longestWindow),
        Math.min(LARGEST_COST, load.rows / MOST_READS_OF_A_FILE));
  }

  /** The runs, oldest first. Each step is in at least one, so that it gets committed. */
  List<WindowRun> with(Map<String, WindowRun.Input> with) {
    String location = steps.get(0).query().source();
    List<WindowRun> runs = new ArrayList<>();
    List<WindowRun.Task> idle =
        steps.stream()
            .filter(step -> step.to().pending().isEmpty())
            .map(step -> new WindowRun.Task(step, TimeSpans.NONE))
            .toList();
    if (!idle.isEmpty()) {
      runs.add(
          new WindowRun(
              idle, new Span(0, 0), new WindowRun.Input(location, shape, List.of()), Map.of()));
    }
    TimeSpans pending =
        steps.stream().map(step -> step.to().pending()).reduce(TimeSpans.NONE, TimeSpans::plus);
    List<TimedFile> open = new ArrayList<>();
    int next = 0;
    for (Span piece : pending.spans().stream().flatMap(span -> cut(span).stream()).toList()) {
      List<WindowRun.Task> tasks =
          steps.stream()
              .map(step -> new WindowRun.Task(step, step.to().pending().within(piece)))
              .filter(task -> !task.starts().isEmpty())
              .toList();
      TimeSpans needed =
          tasks.stream()
              .map(task -> timesOf(task.step(), task.starts()))
              .reduce(TimeSpans.NONE, TimeSpans::plus);
      Span times = needed.isEmpty() ? new Span(piece.from(), piece.from()) : needed.hull();
      while (next < files.size() && files.get(next).times.from() < times.to()) {
        open.add(files.get(next++));
      }
      open.removeIf(file -> file.times.to() <= piece.from());
      List<DataFile> read =
          open.stream().filter(file -> needed.overlaps(file.times)).map(TimedFile::file).toList();
      runs.add(new WindowRun(tasks, times, new WindowRun.Input(location, shape, read), with));
    }
    return runs;
  }
}
