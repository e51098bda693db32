package dev.flowlake.match.watch;

import java.time.Duration;

/**
 * How long a reader that has no unit rests before it tells its runner so.
 *
 * <p>A resting reader holds a thread that units and commits need, so the rest is short while a unit
 * is being read or committed. But the direct runner asks again at once, at about a millisecond of
 * CPU a turn, and for most of an interval the work in flight only waits for its commit. So there
 * the rest grows with the time since the last unit, up to a small share of the interval.
 */
record ReaderRest(long idleMillis, long longestBusyMillis) {
  private static final long SHORTEST_MILLIS = 10;
  private static final long SPINNING_IDLE_MILLIS = 1000;

  /** On Spark, a longer rest would outlast each batch. */
  private static final long IDLE_MILLIS = 100;

  private static final int RESTS_IN_AN_INTERVAL = 100;
  private static final int WAITED_MILLIS_FOR_ONE_OF_REST = 4;

  static ReaderRest of(boolean runnerSpins, Duration commitInterval) {
    return runnerSpins
        ? new ReaderRest(
            SPINNING_IDLE_MILLIS,
            Math.min(commitInterval.toMillis() / RESTS_IN_AN_INTERVAL, SPINNING_IDLE_MILLIS))
        : new ReaderRest(IDLE_MILLIS, SHORTEST_MILLIS);
  }

  long millis(boolean nothingInFlight, long millisSinceLastUnit) {
    long grown = Math.min(millisSinceLastUnit / WAITED_MILLIS_FOR_ONE_OF_REST, longestBusyMillis);
    return nothingInFlight ? idleMillis : Math.max(SHORTEST_MILLIS, grown);
  }
}
