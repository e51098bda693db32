package dev.flowlake.records;

import dev.flowlake.batch.Batch;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.schema.TableShape;
import dev.flowlake.source.FileReport;
import dev.flowlake.source.Reject;
import dev.flowlake.storage.FileOpener;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.Stores;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/** Runs a recipe on the files of one unit, one after another. */
@Internal
public final class UnitReader {
  /** Takes what a file gives. If the file then fails, it is the receiver that must undo them. */
  public interface Receiver {
    void accept(Batch batch) throws IOException;

    void reject(Reject reject) throws IOException;
  }

  private final FileOpener storage;
  private final Demands demands;
  private final Decoder.Session session;
  private final List<Stage.Step> steps;
  private TableShape table;

  public UnitReader(Recipe recipe, FileOpener storage, Stage.Context context) throws IOException {
    this(recipe, storage, context.table(), recipe.open(context));
  }

  /** With other steps in the place of the recipe's own. */
  UnitReader(Recipe recipe, FileOpener storage, TableShape table, List<Stage.Step> steps) {
    this.storage = storage;
    this.demands = recipe.demands();
    this.session = recipe.decoder().open(demands);
    this.table = table;
    this.steps = steps;
  }

  /** Forgets what the files since then have added to the table. */
  void goBackTo(TableShape earlier) {
    table = earlier;
  }

  /** The table, with the columns and the kind of the files that were read. */
  public TableShape table() {
    return table;
  }

  /**
   * Reads one file. Its own faults are in the report.
   *
   * @throws IOException if the store or the receiver fails, which is no fault of the file
   */
  public FileReport read(StoredFile file, Receiver receiver) throws IOException {
    return finish(new Reading(file, storage, table, steps, demands, receiver));
  }

  private FileReport finish(Reading reading) throws IOException {
    try {
      session.decode(reading);
      steps.forEach(step -> step.finish(reading.file()));
    } catch (IOException | RuntimeException failure) {
      reading.throwIfNotTheFilesFault();
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException(
            "Stopped while reading " + reading.file().location() + ".");
      }
      return reading.failed(cause(failure));
    } catch (OutOfMemoryError exhausted) {
      // What the files of a unit share may be half-made, so the run cannot go on.
      throw new FlowlakeException(
          "Out of memory while reading %s. Give the JVM more, for example with JAVA_OPTS=-Xmx2g, or leave that file out."
              .formatted(reading.file().location()),
          exhausted);
    }
    reading.throwIfNotTheFilesFault();
    table = reading.tableAfterwards();
    return reading.report();
  }

  /** Reads a file up to its first rows, as if that were all of it. Rejected lines are dropped. */
  public FileReport readStart(StoredFile file, Consumer<Batch> first) throws IOException {
    return start(file, first).report();
  }

  /**
   * What the start of a file shows.
   *
   * @param kind null if it is empty, cannot be read or is of no known format
   * @param refused whether it failed because the store would not give it
   */
  public record Probe(FileReport report, @Nullable String kind, boolean refused) {}

  /** Reads the start of a file as a new table would. It has no effect on the files after it. */
  public Probe probe(StoredFile file) throws IOException {
    TableShape before = table;
    Probe probe = start(file, batch -> {});
    table = before;
    return probe;
  }

  /** A reader that only decodes, for {@link #probe}. */
  public static UnitReader forProbing(Decoder decoder, PipelineOptions options) throws IOException {
    return new UnitReader(
        new Recipe(decoder, List.of()),
        Stores.forSources(options),
        new Stage.Context(TableShape.NEW, options));
  }

  private Probe start(StoredFile file, Consumer<Batch> first) throws IOException {
    IOException enough = new IOException("The first rows were read.");
    Receiver receiver =
        new Receiver() {
          @Override
          public void accept(Batch batch) throws IOException {
            steps.forEach(step -> step.finish(file));
            first.accept(batch);
            throw enough;
          }

          @Override
          public void reject(Reject reject) {}
        };
    Reading reading = new Reading(file, storage, table, steps, demands, receiver);
    FileReport report;
    try {
      report = finish(reading);
    } catch (IOException stopped) {
      if (!stopped.equals(enough)) {
        throw stopped;
      }
      table = reading.tableAfterwards();
      report = reading.report();
    }
    return new Probe(report, reading.declaredKind(), reading.wasRefused());
  }

  private static String cause(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof NoSuchFileException) {
        return FileReport.GONE;
      }
      if (cause instanceof UnreadableFileException || cause instanceof FlowlakeException) {
        return String.valueOf(cause.getMessage());
      }
    }
    return failure instanceof IOException && failure.getMessage() != null
        ? failure.getMessage()
        : failure.toString();
  }
}
