package dev.flowlake.export.securitylake;

import dev.flowlake.batch.Batch;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.table.DataFileReader;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableVersion;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;

/** Writes the rows of an OCSF table as a custom source of Amazon Security Lake, each row once. */
@Internal
public final class SecurityLakeExport {
  private static final long FILE_ROWS = 2_000_000;

  /** An OCSF row takes under 1 KB as columns, and sorting gets a quarter of the heap. */
  private static final int ROWS_IN_MEMORY =
      (int) Math.min(1 << 19, Runtime.getRuntime().maxMemory() / 4 / 1024);

  private final Table table;
  private final Storage lake;
  private final String location;
  private final long fileRows;
  private final int rowsInMemory;

  public record Written(long files, long rows) {
    Written plus(Written more) {
      return new Written(files + more.files, rows + more.rows);
    }
  }

  /**
   * {@code lake} is used for the destination alone, so it may have another role than the table's
   * storage.
   */
  public SecurityLakeExport(Table table, Storage lake, String location) {
    this(table, lake, location, FILE_ROWS, ROWS_IN_MEMORY);
  }

  SecurityLakeExport(Table table, Storage lake, String location, long fileRows, int rowsInMemory) {
    this.table = table;
    this.lake = lake;
    this.location = location;
    this.fileRows = fileRows;
    this.rowsInMemory = rowsInMemory;
  }

  /**
   * Finishes what a killed run left, then writes what is new.
   *
   * @param region the lake's; null to take each row's own
   * @param account for rows that name no AWS account
   * @param classUid the OCSF class whose rows to write; null for the one that an earlier run chose,
   *     or the table's only one
   */
  public Written run(@Nullable String region, String account, @Nullable String classUid)
      throws IOException {
    Snapshot snapshot = table.snapshot();
    Events.requireOcsf(snapshot.layout().schema(), table.location());
    if (Locations.isWithin(location, table.location())) {
      throw new FlowlakeException(
          "%s is inside the table, where vacuum would delete it. Choose another location."
              .formatted(location));
    }
    Deliveries deliveries = new Deliveries(table, snapshot.id(), location);
    Written written = new Written(0, 0);
    while (true) {
      // In this order, the last round and the snapshot are no older than the planned version.
      TableVersion planned = deliveries.planned();
      Delivery last = deliveries.last();
      written = written.plus(deliver(last, deliveries));
      snapshot = table.snapshot();
      DeliveryPlanner planner =
          DeliveryPlanner.after(
              last, last.number() == 0 ? null : planned, table, snapshot, classUid);
      // A mistyped class must not claim the location.
      if (planner.lacksClass()) {
        return written;
      }
      Delivery next = planner.next(table.clock().instant(), region, account).orElse(null);
      if (next == null || deliveries.begin(next)) {
        if (!TableVersion.of(snapshot).equals(planned)) {
          deliveries.notePlanned(TableVersion.of(snapshot));
        }
        return next == null ? written : written.plus(deliver(next, deliveries));
      }
    }
  }

  private Written deliver(Delivery delivery, Deliveries deliveries) throws IOException {
    if (deliveries.isDone(delivery)) {
      return new Written(0, 0);
    }
    Path scratch = Files.createTempDirectory("flowlake-export-");
    try (LakeWriter writer = new LakeWriter(lake, location, delivery, scratch, fileRows)) {
      Sorter sorter = new Sorter(scratch, rowsInMemory);
      read(delivery, sorter);
      sorter.drain(writer);
      Written written = writer.finish();
      deliveries.finish(delivery);
      return written;
    } finally {
      FileUtils.deleteQuietly(scratch.toFile());
    }
  }

  /** Reads the table as it is now, since the files that the round was planned on may be gone. */
  private void read(Delivery delivery, Sorter sorter) throws IOException {
    Snapshot snapshot = table.snapshot();
    TableShape shape = TableProperties.shape(snapshot);
    Events events = new Events(shape.schema(), delivery);
    snapshot
        .scan()
        .where(file -> Delivery.latest(file) >= delivery.earliest())
        .forEach(
            file -> {
              DataFileReader reader =
                  new DataFileReader(table, shape, file, shape.schema().names());
              for (Batch batch = reader.next(); batch != null; batch = reader.next()) {
                Batch chosen =
                    delivery.ofItsClass(
                        SourceFileReads.filter(
                            batch, (read, time) -> delivery.pending().contains(read)));
                if (chosen.size() > 0) {
                  sorter.add(events.of(chosen));
                }
              }
            });
  }
}
