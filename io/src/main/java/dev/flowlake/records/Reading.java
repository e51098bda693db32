package dev.flowlake.records;

import static java.util.Objects.requireNonNull;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.error.Setting;
import dev.flowlake.schema.FieldSpellings;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import dev.flowlake.source.FileReport;
import dev.flowlake.source.LogKey;
import dev.flowlake.source.Reject;
import dev.flowlake.storage.BlockInputStream;
import dev.flowlake.storage.FileOpener;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/** One file on its way from a decoder, through the stages, to a receiver. */
final class Reading implements Decoder.Input {
  private final StoredFile file;
  private final LogKey key;
  private final FileOpener storage;
  private final TableShape table;
  private final List<Stage.Step> steps;
  private final Demands demands;
  private final UnitReader.Receiver receiver;
  private final Map<String, String> spellings = new HashMap<>();
  private TableSchema schema;
  private TableSchema lastSeen = TableSchema.EMPTY;
  private @Nullable String kind;

  /** Kept apart, since parsers wrap and reword what is thrown through them. */
  private @Nullable IOException outsideFault;

  private boolean refused;

  private long rows;
  private long rejects;
  private long filtered;
  private long gaps;
  private long rescued;
  private long earliest = Long.MAX_VALUE;
  private long latest = Long.MIN_VALUE;

  Reading(
      StoredFile file,
      FileOpener storage,
      TableShape table,
      List<Stage.Step> steps,
      Demands demands,
      UnitReader.Receiver receiver) {
    this.file = file;
    this.key = LogKey.of(file.location());
    this.storage = storage;
    this.table = table;
    this.steps = steps;
    this.demands = demands;
    this.receiver = receiver;
    this.schema = table.schema();
  }

  @Override
  public StoredFile file() {
    return file;
  }

  @Override
  public LogKey key() {
    return key;
  }

  @Override
  public TableShape table() {
    return table;
  }

  @Override
  public String kind() {
    return requireNonNull(kind, "The decoder has not named the kind of log.");
  }

  @Override
  public Demands demands() {
    return demands;
  }

  @Override
  public long rows() {
    return rows;
  }

  @Override
  public long rejects() {
    return rejects;
  }

  @Override
  public void countGaps(long count) {
    gaps += count;
  }

  @Override
  public void declareKind(String declared) throws UnreadableFileException {
    String held = kind == null ? table.kind() : kind;
    if (held != null && !held.equals(declared)) {
      throw new UnreadableFileException(
          "it is a %s log, and the table holds %s logs. Give each kind of log a table of its own, as %s does."
              .formatted(declared, held, Setting.LAKE));
    }
    kind = declared;
  }

  @Override
  public void keepSpelling(String column, String field) {
    spellings.put(FieldSpellings.PREFIX + column, field);
  }

  @Override
  public InputStream open(long offset, long length) throws IOException {
    return open(file, offset, length);
  }

  @Override
  public InputStream open(StoredFile which, long offset, long length) throws IOException {
    InputStream in = fromStore(() -> storage.open(which, offset, length));
    return new BlockInputStream() {
      @Override
      public int read(byte[] into, int from, int most) throws IOException {
        return fromStore(() -> in.read(into, from, most));
      }

      @Override
      public void close() throws IOException {
        in.close();
      }
    };
  }

  @Override
  public void emit(Batch decoded) throws IOException {
    Batch batch = decoded;
    long rejectsBefore = rejects;
    for (Stage.Step step : steps) {
      try {
        batch = step.apply(batch, this);
      } catch (ServiceOutageException outage) {
        throw blame(outage);
      }
    }
    filtered += Math.max(0, decoded.size() - batch.size() - (rejects - rejectsBefore));
    // Rows that were filtered out give a new table its columns, so that it can note their file.
    if (batch.size() == 0 && filtered == 0) {
      return;
    }
    TableSchema seen = batch.schema();
    if (!seen.equals(lastSeen)) {
      schema = schema.union(seen);
      lastSeen = seen;
    }
    if (batch.size() == 0) {
      return;
    }
    rows += batch.size();
    countRescued(batch.text(StandardColumns.RESCUED_DATA));
    noteTimes(batch.numbers(StandardColumns.EVENT_TIME));
    try {
      receiver.accept(batch);
    } catch (IOException failure) {
      throw blame(failure);
    }
  }

  @Override
  public void reject(long line, String text, String reason) {
    rejects++;
    try {
      receiver.reject(
          hidesValues()
              ? new Reject(file.location(), line, Withheld.TEXT, Withheld.reason(reason))
              : new Reject(file.location(), line, text, reason));
    } catch (IOException failure) {
      throw new UncheckedIOException(blame(failure));
    }
  }

  /** The columns that a recipe's stages make of its decoder's usual ones. */
  static TableSchema schemaAfter(Recipe recipe, PipelineOptions options) throws IOException {
    Reading none =
        new Reading(
            new StoredFile("", 0, 0, ""),
            (file, offset, length) -> InputStream.nullInputStream(),
            TableShape.NEW,
            List.of(),
            Demands.NONE,
            new UnitReader.Receiver() {
              @Override
              public void accept(Batch batch) {}

              @Override
              public void reject(Reject reject) {}
            });
    none.declareKind(recipe.decoder().usualKind());
    Batch batch = Batch.of(recipe.decoder().usualSchema(), List.of());
    for (Stage stage : recipe.stages()) {
      batch = stage.open(new Stage.Context(TableShape.NEW, options)).apply(batch, none);
    }
    return batch.schema();
  }

  @Nullable String declaredKind() {
    return kind;
  }

  /** Whether the store would not give the file: it is gone, denied, archived or changing. */
  boolean wasRefused() {
    return refused;
  }

  void throwIfNotTheFilesFault() throws IOException {
    if (outsideFault != null) {
      throw outsideFault;
    }
  }

  TableShape tableAfterwards() {
    if (rows + filtered == 0
        || (schema.equals(table.schema()) && kind().equals(table.kind()) && spellings.isEmpty())) {
      return table;
    }
    Map<String, String> settings = new HashMap<>(table.settings());
    settings.put(TableShape.KIND, kind());
    settings.putAll(spellings);
    return new TableShape(schema, table.partitionColumns(), settings);
  }

  FileReport report() {
    return new FileReport(
        file, null, null, rows, rejects, filtered, gaps, rescued, earliest, latest);
  }

  FileReport failed(String cause) {
    return hidesValues()
        ? FileReport.failed(file, Withheld.withoutValue(cause)).withholdingCause()
        : FileReport.failed(file, cause);
  }

  private boolean hidesValues() {
    return !demands.hiddenColumns().isEmpty();
  }

  private void countRescued(@Nullable TextColumn values) {
    if (values != null && values.dictionary().size() > 0) {
      for (int row = 0; row < values.size(); row++) {
        rescued += values.isNull(row) ? 0 : 1;
      }
    }
  }

  private void noteTimes(@Nullable NumberColumn times) {
    for (int row = 0; times != null && row < times.size(); row++) {
      if (!times.isNull(row)) {
        earliest = Math.min(earliest, times.values()[row]);
        latest = Math.max(latest, times.values()[row]);
      }
    }
  }

  private <T> T fromStore(StoreCall<T> call) throws IOException {
    try {
      return call.run();
    } catch (IOException failure) {
      throw blame(failure);
    }
  }

  private IOException blame(IOException failure) {
    if (!(failure instanceof UnreadableFileException || failure instanceof NoSuchFileException)) {
      outsideFault = failure;
    } else {
      refused = true;
    }
    return failure;
  }

  private interface StoreCall<T> {
    T run() throws IOException;
  }
}
