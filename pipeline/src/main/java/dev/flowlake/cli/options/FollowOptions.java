package dev.flowlake.cli.options;

import static java.util.Objects.requireNonNullElse;

import dev.flowlake.cli.output.Output;
import java.time.Duration;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a command that computes one table from the changes of others. */
@Internal
public final class FollowOptions {
  @Option(names = "--watch", description = "Keep running, and follow the source as it changes.")
  private boolean watch;

  @Option(
      names = "--poll",
      paramLabel = "10s",
      description = "How often a watch looks for changes.")
  private @Nullable Duration poll;

  @Option(
      names = "--commit-interval",
      paramLabel = "30s",
      description = "How often a long run commits the results that it has.")
  private Duration commitInterval = Duration.ofSeconds(30);

  public void check(Output output) {
    if (poll != null && (!watch || poll.isZero())) {
      throw output.wrongUsage("--poll goes with --watch, and must be above zero.");
    }
  }

  public boolean watches() {
    return watch;
  }

  public Duration poll() {
    return requireNonNullElse(poll, Duration.ofSeconds(10));
  }

  public Duration commitInterval() {
    return commitInterval;
  }
}
