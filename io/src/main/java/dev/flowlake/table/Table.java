package dev.flowlake.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.failsafe.Failsafe;
import dev.failsafe.FailsafeException;
import dev.failsafe.RetryPolicy;
import dev.flowlake.delta.Checkpointer;
import dev.flowlake.delta.Commit;
import dev.flowlake.delta.DeltaTable;
import dev.flowlake.delta.Layout;
import dev.flowlake.delta.Outcome;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.error.Setting;
import dev.flowlake.index.Segments;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.LedgerEdit;
import dev.flowlake.ledger.LedgerFiles;
import dev.flowlake.run.Run;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.Stores;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** An open table: its Delta log and its ledger, which change together. Safe for many threads. */
@Internal
public final class Table {
  private static final int MOST_CONFLICTS = 200;
  private static final int MOST_UNKNOWNS = 4;

  /**
   * Tries again after a lost race, at random times so that the rivals part, and not after a
   * failure.
   */
  private static final RetryPolicy<OptionalLong> WHILE_OTHERS_COME_FIRST =
      RetryPolicy.<OptionalLong>builder()
          .handleIf((version, failure) -> failure == null && version.isEmpty())
          .withMaxAttempts(MOST_CONFLICTS)
          .withBackoff(Duration.ofMillis(38), Duration.ofMillis(2250))
          .withJitter(1.0 / 3)
          .build();

  private final Storage storage;
  private final String location;
  private final InstantSource clock;
  private final DeltaTable delta;
  private final LedgerFiles ledgerFiles;
  private final TableCheck check;
  private final LogLoss logLoss;
  private final Segments segments;
  private final Object committing = new Object();
  private volatile @Nullable TableState last;
  private volatile long lastReadAt;
  private volatile boolean hasCommittedSince;
  private volatile boolean claimed;

  /**
   * Decides on a change. It runs again after a conflict, and may then find its work already done.
   */
  @FunctionalInterface
  public interface Planner {
    /** The change to make to the table as it now is; null for none. */
    @Nullable Change plan(TableState state) throws IOException;
  }

  public Table(Storage storage, String location) {
    this(storage, location, InstantSource.system());
  }

  private Table(Storage storage, String location, InstantSource clock) {
    this.clock = clock;
    this.storage = storage;
    this.location = location;
    this.delta = new DeltaTable(storage, location);
    this.ledgerFiles = new LedgerFiles(storage, location);
    this.check = new TableCheck(storage, location, delta.history(), ledgerFiles);
    this.segments = new Segments(storage, location);
    this.logLoss = new LogLoss(storage, location, delta, ledgerFiles);
  }

  /** The run's handle of a table. Its threads share what is loaded, and take turns to commit. */
  public static Table open(String location, PipelineOptions options) {
    Run run = Run.of(options);
    return run.part(
        Table.class, location, () -> new Table(Stores.forTable(options), location, run.clock()));
  }

  /** For a watch: until the run ends, no commit to the table waits for a checkpoint. */
  public static void checkpointInBackground(String location, PipelineOptions options) {
    Checkpointer checkpointer = open(location, options).delta.checkpointer();
    Run.of(options).part(Checkpointer.class, location, checkpointer::inBackground);
  }

  /** The clock of the run that opened the table. */
  public InstantSource clock() {
    return clock;
  }

  public Storage storage() {
    return storage;
  }

  public String location() {
    return location;
  }

  public DeltaTable delta() {
    return delta;
  }

  public LedgerFiles ledgerFiles() {
    return ledgerFiles;
  }

  /** The address index, which stays open for as long as this object does. */
  public Segments segments() {
    return segments;
  }

  public LogLoss logLoss() {
    return logLoss;
  }

  /** The newest version, for a reader of rows, who needs no ledger. */
  public Snapshot snapshot() throws IOException {
    Optional<Snapshot> latest = delta.latest();
    if (latest.isEmpty()) {
      logLoss.requireNone();
      throw absent();
    }
    return latest.get();
  }

  /** As {@link #read}, for a table that must exist. */
  public TableState readExisting() throws IOException {
    Snapshot unused = snapshot();
    return read();
  }

  /**
   * As {@link #readExisting}, for one who changes nothing, so that the table need not be writable.
   */
  public TableState readWithoutWriting() throws IOException {
    Snapshot snapshot = snapshot();
    check.requireKnownFormat(snapshot);
    return withLedger(snapshot, check.ledgerOf(snapshot));
  }

  /** The error for a table that should exist and does not. It says so if the folder is a lake. */
  public FlowlakeException absent() throws IOException {
    LakeFolder lake = new LakeFolder(location);
    List<String> tables = lake.tables(storage);
    if (!tables.isEmpty()) {
      return new LakeNotTableException(lake, tables);
    }
    return new FlowlakeException(
        "There is no table at %s. Check the path, or make one with `flowlake ingest`."
            .formatted(location));
  }

  /**
   * The table as it is now.
   *
   * @throws FlowlakeException if it is not safe to write to
   */
  public synchronized TableState read() throws IOException {
    Snapshot snapshot = delta.latest().orElse(null);
    TableState state = last;
    if (snapshot == null && (state == null || state.exists())) {
      check.requireFree();
      logLoss.requireNone();
      claimed = false;
      state =
          new TableState(null, UUID.randomUUID().toString(), TableShape.NEW, ledgerFiles.empty());
    } else if (snapshot != null
        && (state == null
            || state.version() != snapshot.version()
            || !state.id().equals(snapshot.id()))) {
      check.requireWritable(snapshot);
      state = withLedger(snapshot, check.ledgerOf(snapshot));
    } else if (snapshot != null && state != null && !snapshot.equals(state.snapshot())) {
      // The version has gained a checkpoint, so vacuum may delete the files that it was read from.
      state = withLedger(snapshot, state.ledger());
    }
    last = requireNonNull(state);
    lastReadAt = System.nanoTime();
    hasCommittedSince = false;
    return state;
  }

  /** The table as it was at most {@code age} ago. */
  public TableState readWithin(Duration age) throws IOException {
    TableState state = last;
    return state != null && !hasCommittedSince && System.nanoTime() - lastReadAt < age.toNanos()
        ? state
        : read();
  }

  private static TableState withLedger(Snapshot snapshot, Ledger ledger) {
    return new TableState(snapshot, snapshot.id(), TableProperties.shape(snapshot), ledger);
  }

  /** To be called before anything is written to a new table, so that it never looks foreign. */
  public void claim() throws IOException {
    if (!claimed && !readWithin(Duration.ofDays(1)).exists()) {
      storage.createIfAbsent(
          Locations.child(location, LedgerFiles.OWN_FOLDER + "/README"),
          "This folder is flowlake's record of the files that the table has read. Keep it with the table.\n"
              .getBytes(UTF_8));
    }
    claimed = true;
  }

  /** A lake's table has a folder before its first commit. One whose log is lost has begun too. */
  public boolean hasBegun() throws IOException {
    return delta.latest().isPresent() || logLoss.hasHappened();
  }

  /** Plans and commits until it is done, or nothing is left to do. Gives the version then. */
  public long commit(Planner planner) throws IOException {
    return commit(this::read, planner);
  }

  /** As {@link #commit}, on a state whose ledger is empty and whose history is not checked. */
  public long commitWithNewLedger(Planner planner) throws IOException {
    return commit(
        () -> {
          Snapshot snapshot = snapshot();
          check.requireWritable(snapshot);
          return withLedger(snapshot, ledgerFiles.empty(snapshot.ledgerVersion().orElse(0)));
        },
        planner);
  }

  /** Makes the first version again, of a table whose log is lost and whose ledger is this. */
  public long commitWithNewLog(Ledger ledger, Planner planner) throws IOException {
    claimed = true;
    return commit(
        () ->
            delta.latest().isPresent()
                ? read()
                : new TableState(null, UUID.randomUUID().toString(), TableShape.NEW, ledger),
        planner);
  }

  private interface Reader {
    TableState read() throws IOException;
  }

  private long commit(Reader reader, Planner planner) throws IOException {
    synchronized (committing) {
      AtomicInteger unknowns = new AtomicInteger();
      try {
        return Failsafe.with(WHILE_OTHERS_COME_FIRST)
            .get(() -> tryCommit(reader, planner, unknowns))
            .orElseThrow(
                () ->
                    new IOException(
                        "Cannot commit to %s: other writers came first %d times. Give them a longer %s."
                            .formatted(location, MOST_CONFLICTS, Setting.COMMIT_INTERVAL)));
      } catch (FailsafeException wrapped) {
        throw wrapped.getCause() instanceof IOException failure
            ? failure
            : new InterruptedIOException("Stopped while waiting to try again.");
      }
    }
  }

  /** Gives the table's version, or nothing if the commit must be tried again. */
  private OptionalLong tryCommit(Reader reader, Planner planner, AtomicInteger unknowns)
      throws IOException {
    long start = System.nanoTime();
    TableState state = reader.read();
    Change change = planner.plan(state);
    Snapshot before = state.snapshot();
    if (change == null) {
      if (before != null) {
        logLoss.keepUp(before.layout());
      }
      return OptionalLong.of(state.version());
    }
    if (!state.exists() && state.ledger().version() == 0) {
      claim();
      logLoss.beforeFirstCommit();
    }
    if (before != null && change.changesRows() && !change.removed().isEmpty()) {
      check.requireRemovable(before);
    }
    Commit commit = asCommit(change, state);
    Outcome outcome = delta.commit(state.version(), state.id(), commit);
    hasCommittedSince = true;
    if (outcome instanceof Outcome.Done done) {
      Layout changed = commit.layout();
      logLoss.keepUp(changed != null ? changed : requireNonNull(before).layout());
      LoggerFactory.getLogger(Table.class)
          .info(
              "Committed version {} in {} ms.",
              done.version(),
              (System.nanoTime() - start) / 1_000_000);
      return OptionalLong.of(done.version());
    }
    if (outcome instanceof Outcome.Unknown unknown && unknowns.incrementAndGet() == MOST_UNKNOWNS) {
      throw unknown.cause();
    }
    return OptionalLong.empty();
  }

  private static Commit asCommit(Change change, TableState state) throws IOException {
    Snapshot snapshot = state.snapshot();
    Layout held = snapshot == null ? null : snapshot.layout();

    LedgerEdit edit = change.ledger();
    if (edit == null && state.ledger().version() == 0) {
      edit = state.ledger().edit();
    }
    Ledger ledger = edit == null ? state.ledger() : edit.write(state.id(), state.version());
    Layout layout =
        TableProperties.layout(
            change.shape(), ledger.manifest(), held == null ? Map.of() : held.properties());
    return new Commit(
        change.operation(),
        change.details(),
        change.added(),
        change.removed(),
        change.changesRows(),
        layout.equals(held) ? null : layout,
        edit == null ? null : ledger.version());
  }
}
