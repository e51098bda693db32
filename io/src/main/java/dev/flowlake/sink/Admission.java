package dev.flowlake.sink;

import dev.flowlake.delta.DataFile;
import dev.flowlake.ledger.LedgerEdit;
import dev.flowlake.ledger.LedgerEntry;
import dev.flowlake.ledger.Manifest;
import dev.flowlake.ledger.Positions;
import dev.flowlake.schema.Shaping;
import dev.flowlake.schema.TableShape;
import dev.flowlake.source.Claim;
import dev.flowlake.source.FileReport;
import dev.flowlake.source.Position;
import dev.flowlake.source.StreamUnit;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Holds the claims of some results against one version of a table: decides which results enter it,
 * and what becomes of each of their files.
 */
final class Admission {
  private final TableState state;
  private final long now;
  private final boolean reload;
  private final Map<String, LedgerEntry> entries;
  private final NavigableMap<String, Optional<LedgerEntry>> edits = new TreeMap<>();
  private final Positions positions;
  private final GrowingShape shape;

  final List<DataFile> added = new ArrayList<>();

  /** The entries of the files whose rows are replaced. */
  final List<LedgerEntry> replaced = new ArrayList<>();

  /** The files that these results have put in the table, now or in an earlier commit. */
  final List<FileReport> ingested = new ArrayList<>();

  final List<FileReport> failed = new ArrayList<>();

  /** Those of the failed files that the ledger did not have as such. */
  final List<FileReport> newlyFailed = new ArrayList<>();

  /** The unread files of the results that were dropped. */
  final Map<String, StoredFile> leftOver = new TreeMap<>();

  /** The results whose ranges this commit takes, in their order. */
  final List<UnitResult> joined = new ArrayList<>();

  /** The units of a stream whose results were dropped. */
  final Set<StreamUnit> unitsLeftOver = new LinkedHashSet<>();

  /** Dropped units whose parent partition no result has. They wait for the next run. */
  final Set<StreamUnit> orphans = new LinkedHashSet<>();

  long skipped;

  /** The files that an expiry overtook while they were read. */
  long expired;

  /** For each file that is read again, the most rows that it can have had in the table. */
  private final Map<String, Long> rowsOnceHeld = new HashMap<>();

  Admission(
      TableState state, List<UnitResult> results, boolean reload, GrowingShape shape, long now)
      throws IOException {
    this.now = now;
    this.state = state;
    this.reload = reload;
    this.shape = shape;
    this.entries =
        state
            .ledger()
            .find(
                results.stream()
                    .flatMap(result -> result.claim().reports().stream())
                    .map(report -> report.file().location())
                    .toList());
    this.positions = state.ledger().positions();
    List<UnitResult> ofRanges = new ArrayList<>();
    for (UnitResult result : results) {
      if (result.claim() instanceof Claim.Ranges) {
        ofRanges.add(result);
      } else {
        admit(result);
      }
    }
    admitRanges(ofRanges);
    for (UnitResult result : results) {
      result.claim().reports().stream()
          .filter(FileReport::isFailed)
          .map(report -> Shaping.of(shape()).hidesValues() ? report.withholdingCause() : report)
          .forEach(report -> recordFailure(result, report));
    }
    leftOver.keySet().removeIf(edits::containsKey);
  }

  /** Results come in any order, and one may start where another ends. */
  private void admitRanges(List<UnitResult> waiting) {
    waiting.sort(Comparator.comparingLong(UnitResult::startedAt));
    boolean moved = true;
    while (moved) {
      moved = false;
      for (Iterator<UnitResult> each = waiting.iterator(); each.hasNext(); ) {
        if (admitRangesOf(each.next())) {
          each.remove();
          moved = true;
        }
      }
    }

    waiting.stream()
        .map(UnitResult::streamUnit)
        .filter(Objects::nonNull)
        .forEach(unitsLeftOver::add);
    Positions coming =
        new Positions(
            unitsLeftOver.stream()
                .flatMap(unit -> unit.reads().stream())
                .map(StreamUnit.Read::start)
                .toList());
    unitsLeftOver.stream().filter(unit -> isOrphan(unit, coming)).forEach(orphans::add);
    unitsLeftOver.removeAll(orphans);
  }

  private boolean isOrphan(StreamUnit unit, Positions coming) {
    return unit.reads().stream()
        .flatMap(read -> read.start().parents().stream())
        .anyMatch(
            parent ->
                !positions.isClosed(unit.source(), parent)
                    && coming.find(unit.source(), parent) == null);
  }

  /** Whether the result is in the table, by this commit or an earlier one. */
  private boolean admitRangesOf(UnitResult result) {
    List<FileReport> reports = result.claim().reports();
    List<LedgerEntry> named =
        reports.stream()
            .map(report -> entries.get(report.file().location()))
            .filter(Objects::nonNull)
            .toList();
    if (named.stream().noneMatch(entry -> entry.attempt().equals(result.attempt()))) {
      StreamUnit unit = result.streamUnit();
      List<Position> first = unit == null ? List.of() : unit.firstPositions();
      if (!named.isEmpty() || !positions.join(result.ranges(), first) || !takeRowsOf(result)) {
        return false;
      }
      joined.add(result);
      first.forEach(positions::putIfAbsent);
      result.ranges().forEach(range -> positions.put(range.to()));
      reports.forEach(report -> put(result.entry(report)));
    }
    ingested.addAll(reports);
    return true;
  }

  private void admit(UnitResult result) {
    List<FileReport> read =
        result.claim().reports().stream().filter(report -> !report.isFailed()).toList();
    List<FileReport> wanted = new ArrayList<>();
    for (FileReport report : read) {
      LedgerEntry entry = entries.get(report.file().location());
      if (entry != null && entry.attempt().equals(result.attempt())) {
        ingested.add(report);
      } else if (isCovered(entry, result, report)) {
        skipped++;
      } else if (hasExpired(result.claim(), report)) {
        expired++;
      } else {
        wanted.add(report);
      }
    }
    if (wanted.size() != read.size() || read.isEmpty() || !takeRowsOf(result)) {
      wanted.forEach(report -> leftOver.put(report.file().location(), report.file()));
      return;
    }
    for (FileReport report : read) {
      LedgerEntry old = put(result.entry(report));
      if (old != null && old.report().rows() > 0) {
        replaced.add(old);
      }
      if (old != null && !old.leavesUnread(report.file())) {
        FileReport held = old.report();
        long lines =
            old.isOf(report.file())
                ? report.records() - held.rejects() - held.filtered()
                : held.rows();
        rowsOnceHeld.put(old.location(), Math.min(lines, report.rows()));
      }
      ingested.add(report);
    }
  }

  /** In a reload, only a later reading makes this one needless. */
  private boolean isCovered(@Nullable LedgerEntry entry, UnitResult result, FileReport report) {
    return entry != null
        && !entry.leavesUnread(report.file())
        && (!reload || entry.readAt() >= result.startedAt() || edits.containsKey(entry.location()));
  }

  /** Beam rows are new whenever they were written, unless they are all of expired days. */
  private boolean hasExpired(Claim claim, FileReport report) {
    Manifest manifest = state.ledger().manifest();
    if (claim instanceof Claim.Files) {
      return manifest.hasBelowFloor(report.file());
    }
    return report.file().modified() < manifest.floor()
        && report.earliest() <= report.latest()
        && Math.floorDiv(report.latest(), 1000)
            < manifest.floor() + Manifest.FLOOR_SLACK.toMillis();
  }

  /** How many of a reload's rows had left the table, given how many it replaces of each file. */
  long rowsBroughtBack(Map<String, Long> removed) {
    return rowsOnceHeld.entrySet().stream()
        .mapToLong(file -> Math.max(0, file.getValue() - removed.getOrDefault(file.getKey(), 0L)))
        .sum();
  }

  /** Adds a result's data files, unless they may be gone or their rows do not fit. */
  private boolean takeRowsOf(UnitResult result) {
    if (result.isOverdue(now)
        || (result.tableId() != null && !result.tableId().equals(state.id()))
        || !shape.take(result)) {
      return false;
    }
    added.addAll(result.files());
    return true;
  }

  private void recordFailure(UnitResult result, FileReport report) {
    String location = report.file().location();
    LedgerEntry entry = entries.get(location);
    if (isCovered(entry, result, report)) {
      skipped++;
      return;
    }
    if (report.isGone() && entry != null && entry.report().isFailed()) {
      edits.put(location, Optional.empty());
      return;
    }
    failed.add(report);
    if (entry != null
        && entry.isOf(report.file())
        && Objects.equals(entry.report().failure(), report.failure())) {
      return;
    }
    newlyFailed.add(report);
    if (!report.isGone() && (entry == null || entry.leavesUnread(report.file()))) {
      put(result.entry(report));
    }
  }

  private @Nullable LedgerEntry put(LedgerEntry entry) {
    edits.put(entry.location(), Optional.of(entry));
    return entries.put(entry.location(), entry);
  }

  TableShape shape() {
    return shape.current();
  }

  /**
   * Whether there is anything to commit. Only records can make a table, since they give its
   * columns.
   */
  boolean changesTable() {
    return !(edits.isEmpty() && joined.isEmpty()) && !shape().isNew();
  }

  LedgerEdit ledger() throws IOException {
    LedgerEdit ledger = state.ledger().edit();
    for (Map.Entry<String, Optional<LedgerEntry>> edit : edits.entrySet()) {
      if (edit.getValue().isPresent()) {
        ledger.put(edit.getValue().get());
      } else {
        ledger.remove(edit.getKey());
      }
    }
    positions.all().forEach(ledger.positions()::put);
    return ledger;
  }

  /** What the history says of the commit. */
  Map<String, String> details() {
    List<FileReport> reports =
        edits.values().stream().flatMap(Optional::stream).map(LedgerEntry::report).toList();
    long failures = reports.stream().filter(FileReport::isFailed).count();
    return new TreeMap<>(
        Map.of(
            "mode", "Append",
            "sourceFiles", Long.toString(reports.size() - failures),
            "failedFiles", Long.toString(failures),
            "rows", Long.toString(reports.stream().mapToLong(FileReport::rows).sum()),
            "rejectedRows", Long.toString(reports.stream().mapToLong(FileReport::rejects).sum())));
  }
}
