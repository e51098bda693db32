package dev.flowlake.match.watch;

import dev.flowlake.match.BelowFloor;
import dev.flowlake.match.Destination;
import dev.flowlake.match.UnitPacker;
import dev.flowlake.match.UnreadFiles;
import dev.flowlake.run.Run;
import dev.flowlake.run.RunStatus;
import dev.flowlake.source.Unit;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The files that a watch has found and the table does not yet have. It limits the work in flight,
 * and offers a file again, ever more rarely, until the table has read it or it is gone.
 */
final class FilesInFlight {
  private static final int MOST_FILES = 40_000;
  private static final long BYTES_PER_WORKER_SECOND = 48 << 20;
  private static final long LEAST_RETRY_MILLIS = 20_000;
  private static final long LONGEST_REST_MILLIS = 3_600_000;
  private static final long REVIEW_MILLIS = 250;

  private final Storage storage;
  private final Destination.Progress progress;
  private final RunStatus status;
  private final InstantSource clock;
  private final Consumer<List<Unit>> out;
  private final int workers;
  private final long mostBytes;
  private final long retryAfterMillis;
  private final long stillness;
  private final long reviewEvery;

  /** Local files that must first hold still, since something may be writing them. */
  private final Map<String, Offer> settling = new HashMap<>();

  private final Map<String, Offer> inFlight = new HashMap<>();
  private final Map<String, Offer> failed = new LinkedHashMap<>();
  private final Set<StoredFile> reported = new LinkedHashSet<>();
  private final BelowFloor passedOver = new BelowFloor();
  private final Map<String, StoredFile> toHandOver = new HashMap<>();
  private boolean recordsFailures;
  private long bytesInFlight;
  private long renewals;
  private long lastReview;
  private long lastArrival;
  private long newestArrivedOffer;

  private record Offer(StoredFile file, long at, int tries, boolean failureIsRecorded) {
    Offer(StoredFile file, long at, int tries) {
      this(file, at, tries, false);
    }
  }

  FilesInFlight(
      WatchSettings watch,
      int workers,
      Storage storage,
      Destination.Progress progress,
      Run run,
      Consumer<List<Unit>> out) {
    this.storage = storage;
    this.progress = progress;
    this.status = run.status();
    this.clock = run.clock();
    this.out = out;
    this.workers = workers;
    long interval = watch.commitInterval().toMillis();
    this.mostBytes = workers * BYTES_PER_WORKER_SECOND * Math.max(2, interval / 1000);
    this.retryAfterMillis = Math.max(LEAST_RETRY_MILLIS, 6 * interval);
    this.stillness = watch.poll().toMillis();
    this.reviewEvery = Math.max(REVIEW_MILLIS, interval / 8);
  }

  boolean isBusy() {
    return !inFlight.isEmpty() || !settling.isEmpty();
  }

  /** Whether the file is on its way, and the table has no word of it yet. */
  boolean isPending(String location) {
    Offer resting = failed.get(location);
    return inFlight.containsKey(location)
        || settling.containsKey(location)
        || (resting != null && !resting.failureIsRecorded());
  }

  /**
   * Takes charge of those of these files that are unread, waiting for room if it must.
   *
   * @return whether any of them was new
   */
  boolean consider(List<StoredFile> files) throws IOException {
    makeRoom();
    List<Destination.Status> statuses = progress.statuses(files);
    long now = clock.millis();
    boolean anyNew = false;
    for (int i = 0; i < files.size(); i++) {
      StoredFile file = files.get(i);
      if (statuses.get(i) == Destination.Status.CHANGED) {
        if (isNews(file)) {
          status.warn(UnreadFiles.changed(file));
        }
      } else if (statuses.get(i) == Destination.Status.BELOW_FLOOR) {
        if (isNews(file)) {
          passedOver.add(file);
        }
      } else if (statuses.get(i) != Destination.Status.READ && !isHeld(file)) {
        anyNew = true;
        forget(file.location());
        if (statuses.get(i) == Destination.Status.BLOCKED) {
          rest(new Offer(file, now, 1));
        } else if (Locations.isS3(file.location()) || now - file.modified() >= stillness) {
          offer(new Offer(file, now, 1));
        } else {
          settling.put(file.location(), new Offer(file, Math.min(now, file.modified()), 0));
        }
      }
    }
    return anyNew;
  }

  private boolean isHeld(StoredFile file) {
    return Stream.of(settling, inFlight, failed)
        .map(offers -> offers.get(file.location()))
        .anyMatch(offer -> offer != null && offer.file().version().equals(file.version()));
  }

  private boolean isNews(StoredFile file) {
    boolean added = reported.add(file);
    trim(reported);
    return added;
  }

  /** What is dropped here is found again by the next full pass. */
  private static void trim(Set<?> oldestFirst) {
    if (oldestFirst.size() > MOST_FILES) {
      oldestFirst.remove(oldestFirst.iterator().next());
    }
  }

  private void makeRoom() throws IOException {
    while (bytesInFlight > mostBytes || inFlight.size() + settling.size() > MOST_FILES) {
      flush();
      if (status.hasEnded()) {
        throw new InterruptedIOException("The watch has ended.");
      }
      try {
        Thread.sleep(REVIEW_MILLIS);
      } catch (InterruptedException stopped) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("Stopped while waiting for room.");
      }
      review();
      if (!recordsFailures) {
        // With no table to say so, a file that has had two tries is taken to have failed.
        inFlight.values().stream().filter(offer -> offer.tries() > 1).toList().forEach(this::rest);
      }
    }
  }

  private void rest(Offer offer) {
    forget(offer.file().location());
    failed.put(offer.file().location(), offer);
    trim(failed.keySet());
  }

  private void offer(Offer offer) {
    inFlight.put(offer.file().location(), offer);
    bytesInFlight += UnitPacker.cost(offer.file());
    toHandOver.put(offer.file().location(), offer.file());
  }

  private void forget(String location) {
    settling.remove(location);
    failed.remove(location);
    Offer offer = inFlight.remove(location);
    bytesInFlight -= offer == null ? 0 : UnitPacker.cost(offer.file());
  }

  /** Hands what has been offered to the readers. */
  void flush() {
    status.backlog.set(inFlight.size());
    passedOver.takeWarning().ifPresent(status::warn);
    if (!toHandOver.isEmpty()) {
      out.accept(UnitPacker.pack(toHandOver.values(), workers));
      toHandOver.clear();
    }
  }

  /** Lets go of what the table now has, and offers what is due. */
  void review() throws IOException {
    long now = clock.millis();
    if (now - lastReview < reviewEvery) {
      return;
    }
    lastReview = now;
    for (Offer offer : List.copyOf(settling.values())) {
      if (now - offer.at() >= stillness) {
        offerAgain(offer, now);
      }
    }
    List<Offer> open = new ArrayList<>(inFlight.values());
    failed.values().stream().filter(offer -> isDue(offer, now)).forEach(open::add);
    if (open.isEmpty()) {
      renewals = status.renewals.get();
      return;
    }
    progress.refresh();
    recordsFailures = progress.recordsFailures();

    List<Destination.Status> statuses = progress.statuses(open.stream().map(Offer::file).toList());
    for (int i = 0; i < open.size(); i++) {
      review(open.get(i), statuses.get(i), now);
    }
    if (renewals != status.renewals.get()) {
      renewals = status.renewals.get();
      inFlight.forEach((location, offer) -> toHandOver.put(location, offer.file()));
    }
  }

  private void review(Offer offer, Destination.Status known, long now) throws IOException {
    String location = offer.file().location();
    if (known != Destination.Status.UNREAD
        && offer.tries() == 1
        && inFlight.containsKey(location)) {
      lastArrival = now;
      newestArrivedOffer = Math.max(newestArrivedOffer, offer.at());
    }
    if (known.isRead() || known == Destination.Status.BELOW_FLOOR) {
      forget(location);
    } else if (known == Destination.Status.BLOCKED) {
      rest(new Offer(offer.file(), now, 1));
    } else if (isDue(offer, now)
        // In a long backlog, a file is not lost while those before it still arrive.
        && (newestArrivedOffer > offer.at() || now - lastArrival > retryAfterMillis)) {
      offerAgain(offer, now);
    } else if (known == Destination.Status.FAILED) {
      rest(new Offer(offer.file(), offer.at(), offer.tries(), true));
    }
  }

  private boolean isDue(Offer offer, long now) {
    long rest =
        Math.min(
            retryAfterMillis << Math.min(offer.tries() - 1, 20),
            Math.max(retryAfterMillis, LONGEST_REST_MILLIS));
    return now - offer.at() >= rest;
  }

  private void offerAgain(Offer offer, long now) throws IOException {
    StoredFile file = storage.stat(offer.file().location()).orElse(null);
    if (file == null && offer.failureIsRecorded()) {
      // Found gone by a reader, it leaves the table's failures.
      toHandOver.put(offer.file().location(), offer.file());
    }
    forget(offer.file().location());
    if (file != null && (file.equals(offer.file()) || Locations.isS3(file.location()))) {
      offer(new Offer(file, now, offer.tries() + 1));
    } else if (file != null) {
      settling.put(file.location(), new Offer(file, now, 0));
    }
  }
}
