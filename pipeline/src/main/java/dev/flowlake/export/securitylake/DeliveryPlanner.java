package dev.flowlake.export.securitylake;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.schema.TableShape;
import dev.flowlake.table.DataFileReader;
import dev.flowlake.table.RowChanges;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableVersion;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Plans the next {@link Delivery} of an export, by finding the rows that no earlier one has
 * written. It looks in the files that came since a version, or in all if the log no longer tells
 * which those are. Nothing can be deleted from Security Lake, and a reload copies old rows into new
 * files, so each row is then judged by its read.
 */
final class DeliveryPlanner {
  static final String CLASS_UID = "class_uid";

  /**
   * How long a read is remembered after a newer one is seen. The sink never commits a read that is
   * over 12 hours old; the other 12 hours allow for clocks that differ.
   */
  private static final long MEMORY_MICROS = TimeUnit.HOURS.toMicros(24);

  private final Delivery last;
  private final Map<UUID, Long> known;
  private final Set<UUID> pending = new HashSet<>();
  private final Set<String> classes = new TreeSet<>();
  private final LongSummaryStatistics times = new LongSummaryStatistics();

  private final @Nullable String chosenClass;

  private DeliveryPlanner(Delivery last, @Nullable String askedClass) {
    if (askedClass != null && last.classUid() != null && !askedClass.equals(last.classUid())) {
      throw new FlowlakeException(
          "The location has rows of the OCSF class %s, and a source of Security Lake takes one class. Export %s to the location of another source."
              .formatted(last.classUid(), askedClass));
    }
    this.chosenClass = last.leavesOtherClasses() ? last.classUid() : askedClass;
    this.last = last;
    known = new HashMap<>(last.known());
    Optional.ofNullable(last.classUid()).ifPresent(classes::add);
  }

  /** Finds the reads that are new since the last round, in the files that came since a version. */
  static DeliveryPlanner after(
      Delivery last,
      @Nullable TableVersion planned,
      Table table,
      Snapshot snapshot,
      @Nullable String askedClass)
      throws IOException {
    TableShape shape = TableProperties.shape(snapshot);
    RowChanges changes = RowChanges.since(planned, snapshot);
    if (changes.areKnown()) {
      DeliveryPlanner planner = new DeliveryPlanner(last, askedClass);
      try {
        changes.forEach(
            change -> {
              if (!change.isRemoval() && !RowChanges.isExpiry(change)) {
                planner.findNewReads(table, shape, change.file());
              }
            });
        return planner;
      } catch (NoSuchFileException vacuumed) {
        // Its rows have moved to other files, which only a scan finds.
      }
    }
    DeliveryPlanner planner = new DeliveryPlanner(last, askedClass);
    snapshot.scan().forEach(file -> planner.findNewReads(table, shape, file));
    return planner;
  }

  /** Whether the table has never had a row of the class that is asked for. */
  boolean lacksClass() {
    return chosenClass != null && !classes.contains(chosenClass);
  }

  /** The round after the last, which is empty when there is no new read. */
  Optional<Delivery> next(Instant now, @Nullable String region, String account) {
    if (chosenClass == null && classes.size() > 1) {
      throw new FlowlakeException(
          "The table holds the OCSF classes %s, and a source of Security Lake takes one. Export each to a source of its own, with --class-uid."
              .formatted(classes));
    }
    return pending.isEmpty()
        ? Optional.empty()
        : Optional.of(
            delivery(TimeUnit.MILLISECONDS.toMicros(now.toEpochMilli()), region, account));
  }

  private void findNewReads(Table table, TableShape shape, DataFile file) throws IOException {
    if (Delivery.latest(file) <= last.floor()) {
      return;
    }
    List<String> columns =
        Stream.concat(SourceFileReads.COLUMNS.stream(), Stream.of(CLASS_UID)).toList();
    DataFileReader reader = new DataFileReader(table, shape, file, columns);
    for (Batch batch = reader.next(); batch != null; batch = reader.next()) {
      Column uids = SourceFileReads.filter(batch, this::isNew).column(CLASS_UID);
      Object previous = null;
      for (int row = 0; uids != null && row < uids.size(); row++) {
        Object uid = uids.get(row);
        if (uid != null && !uid.equals(previous)) {
          classes.add(uid.toString());
          previous = uid;
        }
      }
    }
  }

  private boolean isNew(UUID read, long ingestedAt) {
    if (ingestedAt <= last.floor() || last.known().containsKey(read)) {
      return false;
    }
    known.put(read, ingestedAt);
    pending.add(read);
    times.accept(ingestedAt);
    return true;
  }

  private Delivery delivery(long now, @Nullable String region, String account) {
    long floor = Math.max(last.floor(), Math.min(now, times.getMax()) - MEMORY_MICROS);
    // The first release listed data files too, and gave the greatest time to one without
    // statistics.
    known.values().removeIf(time -> time <= floor || time == Long.MAX_VALUE);
    return new Delivery(
        last.number() + 1,
        "flowlake-" + UUID.randomUUID(),
        region,
        account,
        pending,
        times.getMin(),
        floor,
        known,
        chosenClass == null ? classes.stream().findFirst().orElse(null) : chosenClass,
        chosenClass != null);
  }
}
