package dev.flowlake.ledger;

import dev.flowlake.error.FlowlakeException;
import dev.flowlake.source.RangeNames;
import dev.flowlake.storage.StoredFile;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import org.apache.beam.sdk.annotations.Internal;

/** What one table's ledger adds to another's: the logs that the second has not read. */
@Internal
public record LedgerImport(Ledger from, Ledger into) {
  /** What becomes of some imported rows. */
  public enum Verdict {
    TAKE,
    /** Their log is in the receiving table already, or has expired there. */
    SKIP,
    /** They come from no log that either table has read, so another engine wrote them. */
    UNCLAIMED
  }

  /** Where the giving ledger has the log of a row, by its {@code source_file} and its time. */
  public String locationOf(String sourceFile, long readAt) {
    return Move.follow(from.manifest().moves(), sourceFile, readAt);
  }

  public Verdict judge(String location) throws IOException {
    LedgerEntry entry = from.entry(location);
    if (entry == null || entry.report().isFailed()) {
      return into.entry(location) == null ? Verdict.UNCLAIMED : Verdict.SKIP;
    }
    return isWanted(entry) ? Verdict.TAKE : Verdict.SKIP;
  }

  /** Whether the receiving table lacks what this entry of the giving one says. */
  public boolean isWanted(LedgerEntry given) throws IOException {
    LedgerEntry entry = placed(given);
    StoredFile file = entry.report().file();
    if (into.manifest().hasBelowFloor(file)) {
      return false;
    }
    LedgerEntry held = into.entry(entry.location());
    if (held == null && RangeNames.isStream(entry.location())) {
      requireUnread(RangeNames.sourceOf(entry.location()));
    }
    if (held == null || entry.report().isFailed()) {
      return held == null;
    }
    return held.report().isFailed() || (held.leavesUnread(file) && held.readAt() < entry.readAt());
  }

  /** Two tables cut a stream into other ranges, so nothing tells which rows they share. */
  private void requireUnread(String stream) {
    if (into.manifest().positions().stream().anyMatch(held -> held.source().equals(stream))) {
      throw new FlowlakeException(
          "Cannot import a table of %s: both tables have read that stream, so its records could be doubled. Import into a new table, or ingest the stream itself."
              .formatted(stream));
    }
  }

  /** An entry under the location that its log has after the moves that only the receiver knows. */
  public LedgerEntry placed(LedgerEntry entry) {
    String location = Move.follow(movesOnlyIn(into, from), entry.location(), entry.readAt());
    return location.equals(entry.location()) ? entry : entry.movedTo(location);
  }

  /** A move that only the giver knows, and that logs of the receiver's own took part in. */
  public Optional<Move> unnotedMove() throws IOException {
    for (Move move : movesOnlyIn(from, into)) {
      LongAdder covered = new LongAdder();
      into.forEach(
          totals -> totals.files() > 0,
          entry -> {
            if (entry.readAt() <= move.at() && move.covers(entry.location())) {
              covered.increment();
            }
          });
      if (covered.sum() > 0) {
        return Optional.of(move);
      }
    }
    return Optional.empty();
  }

  /** Starts the receiver's next version, with the giver's floor, moves and places in streams. */
  public LedgerEdit edit() throws IOException {
    LedgerEdit edit = into.edit();
    if (!leavesFloorLower()) {
      edit.raiseFloor(Instant.ofEpochMilli(from.manifest().floor()));
    }
    movesOnlyIn(from, into).forEach(edit::note);
    Positions own = into.positions();
    from.manifest().positions().stream()
        .filter(given -> RangeNames.isStream(given.source()) && own.of(given.source()).isEmpty())
        .forEach(edit.positions()::put);
    return edit;
  }

  /** A table with logs of its own keeps its floor, or it would never read its own older ones. */
  public boolean leavesFloorLower() {
    return into.version() > 0 && into.manifest().floor() < from.manifest().floor();
  }

  private static List<Move> movesOnlyIn(Ledger ledger, Ledger other) {
    return ledger.manifest().moves().stream()
        .filter(move -> !other.manifest().moves().contains(move))
        .toList();
  }
}
