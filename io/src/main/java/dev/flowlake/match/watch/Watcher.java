package dev.flowlake.match.watch;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.flowlake.match.FileSelection;
import dev.flowlake.match.Selection;
import dev.flowlake.match.StreamSelection;
import dev.flowlake.run.RetryPolicy;
import dev.flowlake.run.Run;
import dev.flowlake.run.RunStatus;
import dev.flowlake.run.RunnerTraits;
import dev.flowlake.source.Unit;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/**
 * The thread of a watch: it polls folders and a queue, or streams, and keeps units ready for
 * readers.
 *
 * <p>It cannot end when a reader closes. Spark and the direct runner close readers of a running job
 * and make new ones, and a new thread would list everything again and offer files that are on their
 * way. So it ends with the run, or where a JVM is not told of that, when no reader has asked for
 * ten minutes.
 */
final class Watcher {
  private static final Duration FORGOTTEN = Duration.ofMinutes(10);
  private static final long LONGEST_SLEEP_MILLIS = 1000;

  private final Selection selection;
  private final WatchSettings watch;
  private final PipelineOptions options;
  private final Run run;
  private final RunStatus status;
  private final ReaderRest rest;
  private final Deque<Unit> ready = new ArrayDeque<>();
  private long lastUnit = System.nanoTime();
  private volatile long lastAsked = System.nanoTime();
  private volatile @Nullable Throwable failure;

  private Watcher(Selection selection, WatchSettings watch, PipelineOptions options) {
    this.selection = selection;
    this.watch = watch;
    this.options = options;
    this.run = Run.of(options);
    this.status = run.status();
    status.commitIntervalMillis.set(watch.commitInterval().toMillis());
    this.rest =
        ReaderRest.of(options.as(RunnerTraits.class).getSpinsWhenIdle(), watch.commitInterval());
  }

  static @Nullable Watcher running(String id, PipelineOptions options) {
    return Run.of(options).find(Watcher.class, id).orElse(null);
  }

  static Watcher start(
      String id, Selection selection, WatchSettings watch, PipelineOptions options) {
    Watcher watcher =
        Run.of(options)
            .part(
                Watcher.class,
                id,
                () -> {
                  Watcher started = new Watcher(selection, watch, options);
                  Thread thread = new Thread(() -> started.watchToTheEnd(id), "flowlake-watch");
                  thread.setDaemon(true);
                  thread.start();
                  return started;
                });
    Throwable failure = watcher.failure;
    if (failure != null) {
      // A runner that restarts the source gets a new watcher.
      watcher.run.forget(Watcher.class, id, watcher);
      throw new IllegalStateException("The watch has failed.", failure);
    }
    watcher.lastAsked = System.nanoTime();
    return watcher;
  }

  /** The next unit, if there is one. A unit ends every reader's rest, whichever takes it. */
  synchronized @Nullable Unit next(boolean mayRest) throws InterruptedException {
    boolean idle = backlog() == 0;
    long unitBefore = lastUnit;
    long now = System.nanoTime();
    long millis = mayRest ? rest.millis(idle, NANOSECONDS.toMillis(now - unitBefore)) : 0;
    long until = now + MILLISECONDS.toNanos(millis);
    for (long left = until - System.nanoTime();
        left > 0 && ready.isEmpty() && lastUnit == unitBefore && idle == (backlog() == 0);
        left = until - System.nanoTime()) {
      NANOSECONDS.timedWait(this, left);
    }
    if (!ready.isEmpty()) {
      lastUnit = System.nanoTime();
    }
    return ready.poll();
  }

  long backlog() {
    return status.backlog.get();
  }

  private synchronized void offer(List<Unit> units) {
    ready.addAll(units);
    notifyAll();
  }

  private boolean isWanted() {
    return !status.hasEnded() && System.nanoTime() - lastAsked < FORGOTTEN.toNanos();
  }

  private void watchToTheEnd(String id) {
    try {
      if (selection instanceof StreamSelection streams) {
        watch(streams);
      } else {
        new FileWatch((FileSelection) selection, watch, options, this::offer)
            .runWhile(this::isWanted);
      }
      run.forget(Watcher.class, id, this);
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  private void watch(StreamSelection streams) throws InterruptedException {
    List<StreamPoller> pollers =
        streams.sources().stream()
            .map(source -> new StreamPoller(streams, source, watch, options, this::offer))
            .toList();
    while (isWanted()) {
      status.noteLook();
      long due = run.clock().millis() + LONGEST_SLEEP_MILLIS;
      for (StreamPoller poller : pollers) {
        due = Math.min(due, RetryPolicy.ENDLESS.run(status, poller::tick));
        status.backlog.set(pollers.stream().mapToInt(StreamPoller::unitsInFlight).sum());
      }
      Thread.sleep(Math.max(1, due - run.clock().millis()));
    }
  }
}
