package dev.flowlake.maintenance.repair;

import dev.flowlake.error.FlowlakeException;
import dev.flowlake.error.Setting;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.LedgerEdit;
import dev.flowlake.ledger.LedgerEntry;
import dev.flowlake.ledger.Move;
import dev.flowlake.source.FileReport;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.Change;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** Tells a table's ledger where its logs now are, so that they are not read again. */
@Internal
public final class MovedLogs {
  /**
   * To check a move, this many of the files that were read last, and as many others, are looked for
   * in their new place.
   */
  private static final int SAMPLE = 16;

  private final Storage sources;
  private final Move move;
  private Summary result = new Summary(0, 0);
  private boolean doneBefore;

  /**
   * @param files the entries that were renamed
   * @param doubled those whose files had been read in both places
   */
  public record Summary(long files, long doubled) {}

  private MovedLogs(Storage sources, Move move) {
    this.sources = sources;
    this.move = move;
  }

  /** Renames the entries of the files at or below {@code from}, in one commit. */
  public static Summary note(Table table, Storage sources, String from, String to)
      throws IOException {
    return noteIfRead(table, sources, from, to)
        .orElseThrow(
            () ->
                new FlowlakeException(
                    "Cannot move %s: the table has read no file there. `flowlake status %s --files` shows the locations."
                        .formatted(from, table.location())));
  }

  /** As {@link #note}, but gives nothing for a table that has read no file there. */
  public static Optional<Summary> noteIfRead(Table table, Storage sources, String from, String to)
      throws IOException {
    if (from.equals(to)) {
      throw new FlowlakeException(
          "Cannot move %s to itself. Write %s OLD=NEW.".formatted(from, Setting.MOVED));
    }
    MovedLogs logs = new MovedLogs(sources, new Move(from, to, 0));
    table.commit(logs::plan);
    return logs.result.files > 0 || logs.doneBefore ? Optional.of(logs.result) : Optional.empty();
  }

  private @Nullable Change plan(TableState state) throws IOException {
    Ledger ledger = state.ledger();
    doneBefore =
        ledger.manifest().moves().stream()
            .anyMatch(done -> done.from().equals(move.from()) && done.to().equals(move.to()));
    LongAdder files = new LongAdder();
    LongAdder doubled = new LongAdder();
    NavigableSet<LedgerEntry> latest =
        new TreeSet<>(
            Comparator.comparingLong(LedgerEntry::readAt).thenComparing(LedgerEntry::location));
    NavigableSet<LedgerEntry> scattered =
        new TreeSet<>(
            Comparator.comparingInt(entry -> Integer.reverse(entry.location().hashCode())));
    LedgerEdit edit = ledger.edit();
    // All old entries are removed before any new one is added, since the new location of one file
    // may be the old location of another.
    ledger.forEach(
        any -> true,
        entry -> {
          if (move.covers(entry.location())) {
            edit.remove(entry.location());
            files.increment();
            keepGreatest(latest, entry);
            keepGreatest(scattered, entry);
          }
        });
    if (files.sum() == 0) {
      return null;
    }
    requireMoved(
        Stream.concat(latest.stream(), scattered.stream())
            .map(LedgerEntry::location)
            .distinct()
            .toList());
    ledger.forEach(
        any -> true,
        entry -> {
          if (move.covers(entry.location())) {
            String location = move.renamed(entry.location());
            LedgerEntry there = move.covers(location) ? null : ledger.entry(location);
            doubled.add(
                there != null && there.report().rows() > 0 && entry.report().rows() > 0 ? 1 : 0);
            edit.put(renamed(entry, location, there));
          }
        });
    edit.note(
        new Move(
            move.from(), move.to(), Math.max(System.currentTimeMillis(), latest.last().readAt())));
    result = new Summary(files.sum(), doubled.sum());
    return new Change(
        "REPAIR",
        Map.of("movedFrom", move.from(), "movedTo", move.to()),
        List.of(),
        List.of(),
        true,
        state.shape(),
        edit);
  }

  private static void keepGreatest(NavigableSet<LedgerEntry> sample, LedgerEntry entry) {
    sample.add(entry);
    if (sample.size() > SAMPLE) {
      sample.pollFirst();
    }
  }

  /**
   * Refuses a move that has not happened. A file that stayed in its old place would lose its entry,
   * and be read a second time.
   */
  private void requireMoved(List<String> sample) throws IOException {
    boolean oldFolderStaysInUse = Locations.isWithin(move.to(), move.from());
    boolean anyFound = false;
    for (String location : sample) {
      if (sources.stat(move.renamed(location)).isPresent()) {
        anyFound = true;
      } else if (oldFolderStaysInUse && sources.stat(location).isPresent()) {
        throw new FlowlakeException(
            "Cannot move all of %s: %s has not moved. Give a %s for each folder or file that has."
                .formatted(move.from(), location, Setting.MOVED));
      }
    }
    if (!anyFound) {
      throw new FlowlakeException(
          "Cannot move %s: its files are not in %s. There is no %s, for one. Move them first, or check NEW."
              .formatted(move.from(), move.to(), move.renamed(sample.get(0))));
    }
  }

  /**
   * The entry of a file at its new location, merged with any entry that is already there. A copy
   * has another ETag and time than its original, so the entry of a file that gave lines accepts any
   * version.
   */
  private static LedgerEntry renamed(
      LedgerEntry entry, String location, @Nullable LedgerEntry there) {
    FileReport held = entry.report();
    if (there != null && held.rows() == 0 && !there.report().isFailed()) {
      return there;
    }
    FileReport other = there == null ? FileReport.failed(held.file(), "") : there.report();
    String version = held.records() > 0 ? LedgerEntry.ANY_VERSION : held.file().version();
    return new LedgerEntry(
        new FileReport(
                new StoredFile(location, held.file().size(), held.file().modified(), version),
                held.failure(),
                held.rows() + other.rows(),
                held.rejects(),
                held.gaps() + other.gaps(),
                Math.min(held.earliest(), other.earliest()),
                Math.max(held.latest(), other.latest()))
            .withFiltered(held.filtered()),
        entry.attempt(),
        entry.readAt());
  }
}
