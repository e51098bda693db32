package dev.flowlake.match.watch;

import dev.flowlake.match.Destination;
import dev.flowlake.match.FileSelection;
import dev.flowlake.queue.FileQueue;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.Run;
import dev.flowlake.run.RunStatus;
import dev.flowlake.source.Unit;
import dev.flowlake.storage.Children;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.Stores;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.beam.sdk.options.PipelineOptions;

/**
 * A watch's turns over files: it lists folders when a poll is due, and in between hears a queue.
 */
final class FileWatch {
  /** With a queue, listing is only there to catch what the queue lost. */
  private static final int POLLS_FOR_A_LISTING_BESIDE_A_QUEUE = 30;

  private static final long BUSY_SLEEP_MILLIS = 100;
  private static final long LONGEST_SLEEP_MILLIS = 1000;
  private static final long LONGEST_OUTAGE_SLEEP_MILLIS = 10_000;

  private final FileSelection selection;
  private final WatchSettings watch;
  private final PipelineOptions options;
  private final RunStatus status;
  private final InstantSource clock;
  private final Storage storage;
  private final Destination.Progress progress;
  private final FilesInFlight inFlight;
  private final FolderPoller folders;
  private long nextListing;

  FileWatch(
      FileSelection selection,
      WatchSettings watch,
      PipelineOptions options,
      Consumer<List<Unit>> out) {
    Run run = Run.of(options);
    this.selection = selection;
    this.watch = watch;
    this.options = options;
    this.status = run.status();
    this.clock = run.clock();
    this.storage = Stores.forSources(options);
    this.progress = selection.progress(options);
    this.inFlight = new FilesInFlight(watch, selection.parallelism(), storage, progress, run, out);
    this.folders = new FolderPoller(selection, storage, progress, inFlight, run);
  }

  void runWhile(BooleanSupplier isWanted) throws InterruptedException {
    String queue = watch.queue();
    if (queue == null) {
      while (isWanted.getAsBoolean()) {
        look(watch.poll());
        long untilListing = Math.min(LONGEST_SLEEP_MILLIS, nextListing - clock.millis());
        Thread.sleep(inFlight.isBusy() ? BUSY_SLEEP_MILLIS : Math.max(1, untilListing));
      }
      return;
    }
    try (HeldMessages messages =
        new HeldMessages(
            FileQueue.open(queue, options), selection, storage, status, status::reportOutage)) {
      while (isWanted.getAsBoolean()) {
        look(watch.poll().multipliedBy(POLLS_FOR_A_LISTING_BESIDE_A_QUEUE));
        listen(messages);
      }
    }
  }

  private void look(Duration listEvery) {
    long now = clock.millis();
    status.noteLook();
    boolean lists = now >= nextListing;
    if (lists) {
      nextListing = now + listEvery.toMillis();
    }
    RetryPolicy.ENDLESS.run(
        status,
        () -> {
          try {
            inFlight.review();
            if (lists) {
              folders.poll();
            }
          } finally {
            inFlight.flush();
          }
          return lists;
        });
  }

  /** An outage of the queue does not stop the listing. */
  private void listen(HeldMessages messages) throws InterruptedException {
    try {
      messages.deleteAllBut(inFlight::isPending);
      Duration wait =
          inFlight.isBusy() || watch.poll().toSeconds() < 1 ? Duration.ofSeconds(1) : watch.poll();
      List<StoredFile> files = messages.receive(wait, Children.PAGE);
      if (!files.isEmpty()) {
        progress.refresh();
        inFlight.consider(files.stream().filter(selection.period(progress)::has).toList());
        inFlight.flush();
      }
      messages.confirm();
    } catch (IOException outage) {
      status.reportOutage(outage);
      messages.dropUnconfirmed();
      Thread.sleep(Math.min(watch.poll().toMillis(), LONGEST_OUTAGE_SLEEP_MILLIS));
    }
  }
}
