package dev.flowlake.schema;

import org.apache.beam.sdk.annotations.Internal;

/** Spans of time in microseconds, the unit of a timestamp. */
@Internal
public final class Micros {
  public static final long PER_SECOND = 1_000_000;
  public static final long PER_HOUR = 3600 * PER_SECOND;
  public static final long PER_DAY = 24 * PER_HOUR;

  private Micros() {}
}
