package dev.flowlake.delta;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.flowlake.batch.Batch;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.schema.ColumnType;
import dev.flowlake.schema.ColumnType.ListOf;
import dev.flowlake.schema.ColumnType.MapOf;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.ColumnType.StructOf;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import java.io.IOException;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes a plain Delta checkpoint in bounded memory. Its row groups hold the table's definition,
 * then the live files in the order of their days, and then the lately removed ones.
 *
 * <p>Most commits change only the last few days. So the row groups of other days are copied from
 * the checkpoint before, without being decoded.
 */
final class CheckpointWriter {
  static final String ENDING = ".checkpoint.parquet";

  /** A reader of one day decodes a whole row group, and every reader parses the list of them. */
  private static final int GROUP_FILES = 8192;

  private static final long GROUP_TEXT = 12 << 20;

  /** A smaller group is written anew, so that it may join its neighbours. */
  private static final int FEWEST_FILES_TO_COPY = 1024;

  private static final String RETENTION = "delta.deletedFileRetentionDuration";
  private static final Pattern INTERVAL =
      Pattern.compile("(?i)\\s*(?:interval\\s+)?(\\d{1,6})\\s+(second|minute|hour|day|week)s?\\s*");

  private static final ColumnType TEXTS = new MapOf(Scalar.STRING);
  private static final TableSchema ACTIONS =
      new TableSchema(
          List.of(
              struct(
                  "txn",
                  new Field("appId", Scalar.STRING),
                  new Field("version", Scalar.LONG),
                  new Field("lastUpdated", Scalar.LONG)),
              struct(
                  "add",
                  new Field("path", Scalar.STRING),
                  new Field("partitionValues", TEXTS),
                  new Field("size", Scalar.LONG),
                  new Field("modificationTime", Scalar.LONG),
                  new Field("dataChange", Scalar.BOOLEAN),
                  new Field("stats", Scalar.STRING),
                  new Field("tags", TEXTS)),
              struct(
                  "remove",
                  new Field("path", Scalar.STRING),
                  new Field("deletionTimestamp", Scalar.LONG),
                  new Field("dataChange", Scalar.BOOLEAN),
                  new Field("extendedFileMetadata", Scalar.BOOLEAN)),
              struct(
                  "metaData",
                  new Field("id", Scalar.STRING),
                  new Field("name", Scalar.STRING),
                  new Field("description", Scalar.STRING),
                  struct(
                      "format", new Field("provider", Scalar.STRING), new Field("options", TEXTS)),
                  new Field("schemaString", Scalar.STRING),
                  new Field("partitionColumns", new ListOf(Scalar.STRING)),
                  new Field("configuration", TEXTS),
                  new Field("createdTime", Scalar.LONG)),
              struct(
                  "protocol",
                  new Field("minReaderVersion", Scalar.INT),
                  new Field("minWriterVersion", Scalar.INT))));

  private final Snapshot snapshot;
  private final BatchWriter out;
  private final List<String> partitionColumns;
  private final List<FileGroup> groups = new ArrayList<>();

  private final List<Map<String, ?>> waiting = new ArrayList<>();
  private long waitingText;
  private FileTotals waitingTotals = FileTotals.NONE;
  private long firstDay;
  private long lastDay;

  private CheckpointWriter(Snapshot snapshot, BatchWriter out) {
    this.snapshot = snapshot;
    this.out = out;
    this.partitionColumns = snapshot.layout().partitionColumns();
  }

  private static Field struct(String name, Field... fields) {
    return new Field(name, new StructOf(List.of(fields)));
  }

  /** The checkpoint appears whole or not at all, and only then does the log point to it. */
  static void write(Storage storage, String log, Snapshot snapshot) throws IOException {
    long version = snapshot.version();
    if (snapshot.files().checkpointVersion() == version) {
      return;
    }
    long actions;
    try (BatchWriter out =
        new BatchWriter(storage.create(Locations.child(log, LogFiles.name(version, ENDING))))) {
      CheckpointWriter writer = new CheckpointWriter(snapshot, out);
      writer.writeDefinition();
      writer.writeLiveFiles();
      writer.writeRemovedFiles();
      out.note(FileGroup.FOOTER_KEY, FileGroup.toText(writer.groups));
      actions = out.finish().rows();
    }
    if (LogFiles.advertised(storage, log) < version) {
      storage.write(
          Locations.child(log, LogFiles.LAST_CHECKPOINT),
          ("{\"version\":" + version + ",\"size\":" + actions + "}\n").getBytes(UTF_8));
    }
  }

  private void writeDefinition() throws IOException {
    Definition definition = snapshot.definition();
    ObjectNode metadata = definition.metadata().deepCopy();
    // Other engines require these, and some writers leave them out when they are empty.
    metadata.withObject("/configuration");
    metadata.withObject("/format/options");
    waiting.add(action("protocol", definition.protocol()));
    waiting.add(action("metaData", metadata));
    definition.transactions().values().forEach(txn -> waiting.add(action("txn", txn)));
    out.write(Batch.of(ACTIONS, waiting));
    out.finishRowGroup();
    waiting.clear();
  }

  private static Map<String, ?> action(String kind, JsonNode body) {
    return Map.of(kind, History.JSON.convertValue(body, Object.class));
  }

  private void writeLiveFiles() throws IOException {
    Deque<FileGroup> copied = new ArrayDeque<>();
    LogReplay.GroupChoice choice =
        (group, unchanged) ->
            !(unchanged && group.totals().files() >= FEWEST_FILES_TO_COPY && copied.add(group));
    try (FilesByDay sorted = new FilesByDay();
        LogReplay files = LogReplay.ofLive(snapshot, true, choice)) {
      for (DataFile file = files.next(); file != null; file = files.next()) {
        sorted.add(snapshot.dayOf(file), file);
      }
      sorted.drain(
          dated -> {
            while (!copied.isEmpty() && copied.element().firstDay() < dated.day()) {
              copy(copied.remove());
            }
            add(dated.day(), dated.file());
          });
    }
    for (FileGroup group : copied) {
      copy(group);
    }
    finishLiveGroup();
  }

  private void copy(FileGroup group) throws IOException {
    finishLiveGroup();
    snapshot.checkpoint().copy(group, out);
    groups.add(new FileGroup(1 + groups.size(), group.firstDay(), group.lastDay(), group.totals()));
  }

  private void add(long day, DataFile file) throws IOException {
    Map<String, @Nullable String> partition = new LinkedHashMap<>();
    partitionColumns.forEach(column -> partition.put(column, file.partition().get(column)));
    Map<String, @Nullable Object> add = new HashMap<>();
    add.put("path", file.uri());
    add.put("partitionValues", partition);
    add.put("size", file.size());
    add.put("modificationTime", file.modified());
    add.put("dataChange", false);
    add.put("stats", file.statistics());
    add.put("tags", file.tags().isEmpty() ? null : file.tags());

    firstDay = waiting.isEmpty() ? day : firstDay;
    lastDay = day;
    waitingTotals = waitingTotals.plus(file);
    add(Map.of("add", add), file);
    if (isFull()) {
      finishLiveGroup();
    }
  }

  private void add(Map<String, ?> action, DataFile file) {
    waiting.add(action);
    waitingText += FilesByDay.textOf(file);
  }

  private boolean isFull() {
    return waiting.size() == GROUP_FILES || waitingText >= GROUP_TEXT;
  }

  private void finishLiveGroup() throws IOException {
    if (!waiting.isEmpty()) {
      groups.add(new FileGroup(1 + groups.size(), firstDay, lastDay, waitingTotals));
      waitingTotals = FileTotals.NONE;
      finishGroup();
    }
  }

  /** One batch is one row group, whatever the writer would choose. */
  private void finishGroup() throws IOException {
    out.write(Batch.of(ACTIONS, waiting));
    out.finishRowGroup();
    waiting.clear();
    waitingText = 0;
  }

  /** Another engine's VACUUM keeps a removed file for as long as the checkpoint names it. */
  private void writeRemovedFiles() throws IOException {
    long since = removedSince();
    try (LogReplay files = LogReplay.ofRemoved(snapshot)) {
      for (DataFile file = files.next(); file != null; file = files.next()) {
        Map<String, ?> remove =
            Map.of(
                "path",
                file.uri(),
                "deletionTimestamp",
                file.modified(),
                "dataChange",
                false,
                "extendedFileMetadata",
                false);
        if (file.modified() > since) {
          add(Map.of("remove", remove), file);
        }
        if (isFull()) {
          finishGroup();
        }
      }
    }
    if (!waiting.isEmpty()) {
      finishGroup();
    }
  }

  /** A retention that is spelled in another way keeps them all. */
  private long removedSince() {
    Matcher interval = INTERVAL.matcher(snapshot.properties().getOrDefault(RETENTION, "1 week"));
    if (!interval.matches()) {
      return Long.MIN_VALUE;
    }
    ChronoUnit unit = ChronoUnit.valueOf(interval.group(2).toUpperCase(Locale.ROOT) + "S");
    return System.currentTimeMillis()
        - unit.getDuration().toMillis() * Long.parseLong(interval.group(1));
  }
}
