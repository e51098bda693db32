package dev.flowlake.delta;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** One version of a Delta table. It holds none of the table's data files; see {@link #scan}. */
@Internal
public final class Snapshot {
  private final Storage storage;
  private final String table;
  private final LogFiles files;
  private final Checkpoint checkpoint;
  private final List<JsonActions> commits;
  private final Definition definition;
  private final JsonNode schema;
  private final List<String> partitionColumns;
  private final Map<String, String> properties;
  private final @Nullable StoredNames storedNames;
  private final boolean hasDays;

  /** A scan asks several times for each file's day, and parsing is slow. */
  private final Map<String, Long> days = new ConcurrentHashMap<>();

  /** Reads a version. What an earlier snapshot of the table has read is not read again. */
  Snapshot(Storage storage, String table, LogFiles files, @Nullable Snapshot earlier)
      throws IOException {
    this.storage = storage;
    this.table = table;
    this.files = files;
    checkpoint =
        earlier != null && earlier.checkpoint.isOf(files.checkpoint())
            ? earlier.checkpoint
            : new Checkpoint(storage, table, files.checkpoint());
    Map<StoredFile, JsonActions> known = new HashMap<>();
    if (earlier != null) {
      earlier.commits.forEach(commit -> known.put(commit.file(), commit));
    }
    commits =
        files.commits().stream()
            .map(
                file ->
                    known.computeIfAbsent(file, unread -> new JsonActions(storage, table, file)))
            .toList();

    definition = readDefinition(earlier);
    definition.requireReadable(table);
    JsonNode metadata = definition.metadata();
    try {
      schema = History.JSON.readTree(metadata.path("schemaString").asText());
    } catch (JsonProcessingException failure) {
      throw DeltaTable.damaged(table, "its schema is not JSON", failure);
    }
    partitionColumns = Definition.texts(metadata.path("partitionColumns"));
    Map<String, String> all = new HashMap<>();
    metadata
        .path("configuration")
        .fields()
        .forEachRemaining(one -> all.put(one.getKey(), one.getValue().asText("")));
    properties = Map.copyOf(all);
    storedNames = StoredNames.of(definition, schema);
    hasDays =
        partitionColumns.contains(StandardColumns.DATE)
            && layout().schema().typeOf(StandardColumns.DATE) == Scalar.DATE;
  }

  private Definition readDefinition(@Nullable Snapshot earlier) throws IOException {
    StoredFile seen = earlier == null ? null : earlier.files.newest();
    int read = seen == null ? 0 : files.commits().indexOf(seen) + 1;
    Definition.Builder builder;
    if (earlier != null && (read > 0 || (seen != null && seen.equals(files.newest())))) {
      builder = new Definition.Builder(earlier.definition);
    } else {
      builder = new Definition.Builder(Definition.NONE);
      checkpoint.forEach(Definition.ACTIONS, builder::add);
    }
    for (JsonActions commit : commits.subList(read, commits.size())) {
      commit.forEach(Definition.ACTIONS, builder::add);
    }
    return builder.build();
  }

  public long version() {
    return files.version();
  }

  /** What tells this table from another that was made in the same place. */
  public String id() {
    return definition.metadata().path("id").asText();
  }

  public Map<String, String> properties() {
    return properties;
  }

  public Layout layout() {
    return new Layout(new TableSchema(Types.fields(schema, table)), partitionColumns, properties);
  }

  /** A column that is NOT NULL or has an invariant, if there is one. */
  public Optional<String> constrainedColumn() {
    return Types.constrained(schema);
  }

  /** Whether we may write to the table, which is so if it needs no feature beyond plain Delta. */
  public boolean isWritable() {
    return definition.isPlain();
  }

  /** The version of our {@code txn} action, which names the ledger's manifest. */
  public OptionalLong ledgerVersion() {
    JsonNode ours = definition.transactions().get(DeltaTable.APPLICATION);
    return ours == null ? OptionalLong.empty() : OptionalLong.of(ours.path("version").asLong());
  }

  /** The data files that are live in this version. */
  public Scan scan() {
    return Scan.of(this);
  }

  /** A file of the log, under the names that this version gives its columns. */
  DataFile shown(DataFile stored) {
    return storedNames == null ? stored : storedNames.shown(stored);
  }

  /** The day of a file's partition, in days from 1970, or {@link FileGroup#NO_DAY}. */
  long dayOf(DataFile file) {
    String day = hasDays ? file.partition().get(StandardColumns.DATE) : null;
    return day == null ? FileGroup.NO_DAY : days.computeIfAbsent(day, Snapshot::parseDay);
  }

  private static long parseDay(String day) {
    try {
      return LocalDate.parse(day).toEpochDay();
    } catch (DateTimeException misspelled) {
      return FileGroup.NO_DAY;
    }
  }

  LogFiles files() {
    return files;
  }

  Checkpoint checkpoint() {
    return checkpoint;
  }

  /** Those after the checkpoint, oldest first. */
  List<JsonActions> commits() {
    return commits;
  }

  Definition definition() {
    return definition;
  }

  JsonNode schema() {
    return schema;
  }

  History history() {
    return new History(storage, table);
  }
}
