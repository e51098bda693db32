package dev.flowlake.detect;

import dev.flowlake.delta.DataFile;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.maintenance.DataFileBatches;
import dev.flowlake.schema.TableShape;
import dev.flowlake.table.RowChanges;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import dev.flowlake.table.TableVersion;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** Reads the findings that a table has gained. A window that is computed again gains it none. */
@Internal
public final class NewFindings {
  private final Table table;
  private final Snapshot snapshot;
  private final TableShape shape;

  public NewFindings(Table table, Snapshot snapshot) {
    this.table = table;
    this.snapshot = snapshot;
    this.shape = TableProperties.shape(snapshot);
  }

  public void forAll(Consumer<Finding> visitor) throws IOException {
    snapshot.scan().forEach(file -> read(file, visitor));
  }

  /**
   * Shows the findings that the table has now and lacked at a version.
   *
   * @return false, with none shown, if the log or the files that would tell are gone
   */
  boolean forEachSince(@Nullable TableVersion seen, Consumer<Finding> visitor) throws IOException {
    RowChanges changes = RowChanges.since(seen, snapshot);
    if (!changes.areKnown()) {
      return false;
    }
    Map<String, Integer> gained = new HashMap<>();
    Deque<DataFile> newestFirst = new ArrayDeque<>();
    try {
      changes.forEach(
          change -> {
            int sign = change.isRemoval() ? -1 : 1;
            read(change.file(), finding -> gained.merge(finding.id(), sign, Integer::sum));
            if (!change.isRemoval()) {
              newestFirst.push(change.file());
            }
          });
    } catch (NoSuchFileException vacuumed) {
      return false;
    }
    gained.values().removeIf(count -> count <= 0);
    while (!gained.isEmpty()) {
      read(
          newestFirst.pop(),
          finding -> {
            if (gained.remove(finding.id()) != null) {
              visitor.accept(finding);
            }
          });
    }
    return true;
  }

  private void read(DataFile file, Consumer<Finding> visitor) throws IOException {
    DataFileBatches.forEach(
        table,
        shape,
        file,
        Finding.COLUMNS,
        batch ->
            IntStream.range(0, batch.size())
                .forEach(row -> visitor.accept(Finding.of(batch, row))));
  }
}
