package dev.flowlake.bench;

import java.util.regex.Pattern;

/** How long a program's commits take, by its own log. */
final class CommitLog {
  static final String TURN_ON = "-Dorg.slf4j.simpleLogger.log.dev.flowlake.table.Table=info";

  private static final Pattern COMMIT = Pattern.compile("Committed version \\d+ in (\\d+) ms");

  private CommitLog() {}

  /** The milliseconds of each commit, in order. */
  static double[] millis(String log) {
    return COMMIT.matcher(log).results().mapToDouble(it -> Long.parseLong(it.group(1))).toArray();
  }
}
