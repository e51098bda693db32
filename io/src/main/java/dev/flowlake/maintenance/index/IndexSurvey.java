package dev.flowlake.maintenance.index;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.index.Segments;
import dev.flowlake.maintenance.ParallelRequests;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import java.io.IOException;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * One pass over a table's live files, which finds how the index stands on some days. It keeps only
 * so many of the files that no segment covers, those of the newest days, and the rest are left to a
 * later pass.
 */
@Internal
public final class IndexSurvey {
  final Snapshot snapshot;
  final TableShape shape;
  final NavigableMap<String, IndexedDay> days = new TreeMap<>();

  /** Days up to this one are not all known; null if every day is. */
  @Nullable String cutAt;

  private final int mostFiles;
  private int files;

  /**
   * Makes the pass.
   *
   * @param passedOver ids of files that count as covered
   */
  IndexSurvey(
      Table table, Predicate<String> chosen, boolean checks, Set<String> passedOver, int mostFiles)
      throws IOException {
    this.mostFiles = mostFiles;
    // The list is taken first, so that no segment in it has a file that the snapshot has yet to
    // see.
    Map<String, List<StoredFile>> stored = table.segments().list();
    this.snapshot = table.snapshot();
    this.shape = TableProperties.shape(snapshot);
    Map<String, IndexedDay> opened = new ConcurrentHashMap<>();
    ParallelRequests.forEach(
        stored.entrySet().stream().filter(day -> chosen.test(day.getKey())).toList(),
        day ->
            opened.put(
                day.getKey(), IndexedDay.open(table, shape, day.getKey(), day.getValue(), checks)));
    days.putAll(opened);
    if (Segments.addressColumns(shape).isEmpty()) {
      return;
    }
    snapshot
        .scan()
        .onDays(
            (first, last) ->
                LongStream.rangeClosed(first, last)
                    .anyMatch(day -> chosen.test(LocalDate.ofEpochDay(day).toString())))
        .forEach(
            file -> {
              String day = Segments.dayOf(file);
              if (chosen.test(day) && isKnown(day)) {
                IndexedDay known = days.computeIfAbsent(day, IndexedDay::new);
                if (!known.note(file) && mostFiles > 0 && !passedOver.contains(file.id())) {
                  keep(known, file);
                }
              }
            });
  }

  /** The segments that no search of the table's newest version can use. */
  public static Set<StoredFile> needlessSegments(Table table) throws IOException {
    if (table.segments().list().isEmpty()) {
      return Set.of();
    }
    return new IndexSurvey(table, day -> true, false, Set.of(), 0)
        .days.values().stream().flatMap(day -> day.needless().stream()).collect(toSet());
  }

  private boolean isKnown(String day) {
    return cutAt == null || day.compareTo(cutAt) > 0 || days.containsKey(day);
  }

  private void keep(IndexedDay day, DataFile file) {
    while (files >= mostFiles && days.firstKey().compareTo(day.day) < 0) {
      IndexedDay oldest = requireNonNull(days.pollFirstEntry()).getValue();
      files -= oldest.uncovered.size();
      cutAt = oldest.day;
    }
    if (files < mostFiles) {
      day.uncovered.add(file.withoutStatistics());
      files++;
    } else {

      cutAt = day.day;
    }
  }
}
