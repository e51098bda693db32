package dev.flowlake.maintenance.vacuum;

import static java.util.Objects.requireNonNullElse;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Fingerprints;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.index.AddressIndex;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.Manifest;
import dev.flowlake.ledger.Rejects;
import dev.flowlake.maintenance.ParallelRequests;
import dev.flowlake.maintenance.index.IndexSurvey;
import dev.flowlake.maintenance.optimize.ScratchFile;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.CommitDeadline;
import dev.flowlake.table.Partitions;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Deletes the files that no kept version needs. A version is kept if it was the newest at any
 * moment of the time to keep. Vacuum makes no commit, and may run beside any other command.
 */
@Internal
public final class Vacuum {
  /**
   * How long a file that no commit names is kept, because a writer may still commit it. Old files
   * of the log and the ledger stay as long, since a writer may still be working from them.
   */
  static final Duration GRACE = CommitDeadline.USUAL.multipliedBy(2);

  private static final Pattern UNFINISHED = Pattern.compile("\\.[0-9a-f-]{36}\\.tmp");
  private static final Pattern CHECKSUM = Pattern.compile("(.*/)?\\.([^/]+)\\.crc");

  private final Table table;
  private final TableState state;
  private final DeltaLogFiles log;
  private final Pattern dataPath;
  private final boolean dryRun;
  private final Instant now;

  /**
   * The names of all files that a kept version needs, since every file in the folder is checked
   * against them. Folders are left out, so that no spelling of a path makes a live file look
   * unused.
   */
  private final Fingerprints needed = new Fingerprints();

  /**
   * The names of files that a commit has removed. No writer can be about to commit them, so they
   * may be deleted without waiting for {@link #GRACE}.
   */
  private final Fingerprints released = new Fingerprints();

  /** Some deleted files. */
  public record Swept(long files, long bytes) {}

  /**
   * @param ledger the ledger's files, with rejects
   * @param other indexes, and what crashed commands left behind
   * @param oldestVersion the oldest version that is kept
   */
  public record Summary(Swept data, Swept log, Swept ledger, Swept other, long oldestVersion) {}

  private Vacuum(Table table, Instant now, boolean dryRun) throws IOException {
    this.table = table;
    this.state = table.readExisting();
    this.log = new DeltaLogFiles(table, state.version());
    this.dataPath =
        Pattern.compile(
            Partitions.folderRegex(state.shape().partitionColumns()) + "[^/_.][^/]*\\.parquet");
    this.dryRun = dryRun;
    this.now = now;
  }

  public static Summary run(Table table, Duration keep, Instant now, boolean dryRun)
      throws IOException {
    return new Vacuum(table, now, dryRun)
        .sweepAll(now.minus(keep), now.minus(keep.compareTo(GRACE) > 0 ? keep : GRACE));
  }

  private Summary sweepAll(Instant rowsSince, Instant recordsSince) throws IOException {
    long oldest = log.versionAt(rowsSince);
    findNeeded(oldest);
    Swept data = sweeper().sweep(table.location(), this::isNeedlessData).finish();
    Set<StoredFile> segments = IndexSurvey.needlessSegments(table);
    Swept other =
        sweeper()
            .sweep(
                table.segments().folder(),
                file ->
                    segments.contains(file)
                        || (isOld(file) && UNFINISHED.matcher(file.name()).matches()))
            .sweep(AddressIndex.folder(table.location()), this::isNeedless)
            .sweep(ScratchFile.folder(table.location()), this::isOld)
            .finish();
    Swept ledger = sweepLedger(recordsSince);
    // The log is swept last. If this run is killed, the next needs the log to tell which files may
    // go.
    return new Summary(data, sweepLog(recordsSince), ledger, other, Math.max(oldest, log.oldest()));
  }

  private FileDeleter sweeper() {
    return new FileDeleter(table, dryRun);
  }

  /** A kept version's files are live, or a later commit removed them. */
  private void findNeeded(long oldest) throws IOException {
    state.scan().withoutStatistics().forEach(file -> note(file, needed));
    ParallelRequests.forEach(
        log.commits().entrySet(),
        commit -> {
          boolean kept = commit.getKey() > oldest;
          if (kept || !isOld(commit.getValue())) {
            table
                .delta()
                .history()
                .forEachChange(
                    commit.getValue(),
                    change -> {
                      if (change.isRemoval()) {
                        note(change.file(), kept ? needed : released);
                      }
                    });
          }
        });
  }

  private void note(DataFile file, Fingerprints names) {
    names.add(Locations.name(file.location(table.location())));
    names.add(Locations.name(AddressIndex.location(table.location(), file)));
  }

  private boolean isOld(StoredFile file) {
    return file.modified() < now.minus(GRACE).toEpochMilli();
  }

  private boolean isNeedless(StoredFile file) {
    return isNeedless(file, file.name());
  }

  private boolean isNeedless(StoredFile file, String name) {
    return !needed.contains(name) && (released.contains(name) || isOld(file));
  }

  /** Only Parquet files in partition folders are ours to judge; a user's notes or logs are not. */
  private boolean isNeedlessData(StoredFile file) {
    String path = file.location().substring(Locations.child(table.location(), "").length());
    if (UNFINISHED.matcher(file.name()).matches()) {
      return isOld(file) && dataPath.matcher(path.replace(file.name(), "any.parquet")).matches();
    }
    Matcher checksum = CHECKSUM.matcher(path);
    String data =
        checksum.matches() ? requireNonNullElse(checksum.group(1), "") + checksum.group(2) : path;
    return dataPath.matcher(data).matches()
        && isNeedless(file, Locations.name(data))
        && !mayYetBeCommitted(file, path);
  }

  private boolean mayYetBeCommitted(StoredFile file, String path) {
    if (!file.name().startsWith(CommitDeadline.BEAM_ROWS_PREFIX)
        || released.contains(file.name())
        || file.modified() < now.minus(CommitDeadline.BEAM_ROWS.multipliedBy(2)).toEpochMilli()) {
      return false;
    }
    try {
      return state.ledger().entry(DataFile.uriOf(path)) == null;
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /**
   * Deletes the ledger files and rejects that no kept version needs. Each version of the ledger
   * uses only files of the version before it, and files written shortly before its own commit. So
   * an old file is needless if neither the oldest kept version nor the newest names it.
   */
  private Swept sweepLedger(Instant since) throws IOException {

    List<Ledger> ledgers = new ArrayList<>(List.of(state.ledger()));
    Set<String> names = new HashSet<>();
    Set<String> attempts = new HashSet<>();
    try {
      OptionalLong oldest =
          table.delta().at(Math.max(log.versionAt(since), log.oldest())).ledgerVersion();
      if (oldest.isPresent()) {
        ledgers.add(table.ledgerFiles().open(oldest.getAsLong()));
      }
      for (Ledger ledger : ledgers) {
        Manifest manifest = ledger.manifest();
        names.add(Locations.name(table.ledgerFiles().manifestLocation(ledger.version())));
        Stream.concat(manifest.segments().stream(), Stream.ofNullable(manifest.recent()))
            .forEach(segment -> names.add(segment.name()));
        ledger.forEach(totals -> totals.rejects() > 0, entry -> attempts.add(entry.attempt()));
      }
    } catch (FlowlakeException lost) {
      // The oldest kept ledger is gone: it was lost before a repair, or a vacuum that kept less
      // history deleted it. Nothing is deleted now, and a later run starts from a newer ledger.
      return new Swept(0, 0);
    }
    long written = since.minus(CommitDeadline.USUAL).toEpochMilli();
    return sweeper()
        .sweep(
            table.ledgerFiles().folder(),
            file -> file.modified() < written && !names.contains(file.name()))
        .sweep(
            Rejects.folder(table.location()),
            file ->
                file.modified() < written
                    && !attempts.contains(Locations.name(Locations.parent(file.location()))))
        .finish();
  }

  /**
   * The commits after the one that wrote the current ledger are always kept. Opening the table
   * reads them, to check that no other engine has rolled it back.
   */
  private Swept sweepLog(Instant since) throws IOException {
    FileDeleter sweeper = sweeper();
    for (StoredFile file :
        log.needlessFrom(Math.min(log.versionAt(since), state.ledger().manifest().builtOn() + 1))) {
      sweeper.delete(file);
    }
    for (StoredFile file : log.others()) {
      if (isOld(file) && UNFINISHED.matcher(file.name()).matches()) {
        sweeper.delete(file);
      }
    }
    return sweeper.finish();
  }
}
