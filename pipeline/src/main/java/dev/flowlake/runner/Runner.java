package dev.flowlake.runner;

import dev.flowlake.error.FlowlakeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.options.PipelineOptionsFactory;

/** The engines that run our pipelines, each with the settings under which it does so well. */
@Internal
public enum Runner {
  DIRECT("org.apache.beam.runners.direct.DirectRunner"),
  SPARK("org.apache.beam.runners.spark.SparkRunner"),
  FLINK("org.apache.beam.runners.flink.FlinkRunner");

  /** Whether a pipeline ends by itself. */
  public enum Mode {
    BOUNDED,
    STREAMING
  }

  private final String className;

  Runner(String className) {
    this.className = className;
  }

  /** The runner with a name such as {@code spark} or {@code SparkRunner}. */
  public static Optional<Runner> named(String name) {
    return Stream.of(values())
        .filter(
            runner ->
                name.equalsIgnoreCase(runner.name())
                    || name.equalsIgnoreCase(runner.name() + "Runner"))
        .findFirst();
  }

  /**
   * The engine that called our main method, as {@code spark-submit} and {@code flink run} do. Ask
   * on the main thread.
   */
  public static Optional<Runner> hosting() {
    for (StackTraceElement caller : Thread.currentThread().getStackTrace()) {
      if (caller.getClassName().startsWith("org.apache.spark.deploy.")) {
        return Optional.of(SPARK);
      }
      if (caller.getClassName().startsWith("org.apache.flink.client.")) {
        return Optional.of(FLINK);
      }
    }
    return Optional.empty();
  }

  /**
   * Options for one pipeline on this runner.
   *
   * @param arguments Beam's {@code --name=value} options, which win over our settings
   * @throws IllegalArgumentException if Beam refuses one of them
   */
  public PipelineOptions options(Mode mode, List<String> arguments) {
    requireOnClasspath();
    Map<String, String> chosen = new HashMap<>();
    for (String argument : arguments) {
      String[] parts = argument.substring("--".length()).split("=", 2);
      chosen.put(parts[0], parts[parts.length - 1]);
    }
    boolean hosted = hosting().equals(Optional.of(this));
    Map<String, Object> settings = new LinkedHashMap<>();
    settings.put("runner", this == DIRECT ? PacedDirectRunner.class.getName() : className);
    settings.put("appName", "flowlake");
    settings.putAll(
        switch (this) {
          case DIRECT -> directSettings();
          case SPARK ->
              SparkSettings.of(
                  mode, !hosted && chosen.getOrDefault("sparkMaster", "local").startsWith("local"));
          case FLINK ->
              FlinkSettings.of(
                  mode,
                  !hosted && chosen.getOrDefault("flinkMaster", "[local]").matches("\\[[a-z]+]"));
        });
    List<String> all = new ArrayList<>(arguments);
    settings.keySet().removeAll(chosen.keySet());
    settings.forEach((name, value) -> all.add("--" + name + "=" + value));
    return PipelineOptionsFactory.fromArgs(all.toArray(String[]::new)).create();
  }

  /**
   * How often a watch's job must be run anew; zero for never. The direct runner keeps a watermark
   * hold for each bundle that it has ever run, which would fill the heap within days.
   */
  public Duration renewal() {
    return this == DIRECT ? Duration.ofHours(1) : Duration.ZERO;
  }

  private static Map<String, Object> directSettings() {
    // These checks clone every element, so they run only where assertions do.
    boolean checks = Runner.class.desiredAssertionStatus();
    return Map.of(
        "targetParallelism",
        Runtime.getRuntime().availableProcessors(),
        "enforceImmutability",
        checks,
        "enforceEncodability",
        checks,
        "blockOnRun",
        false);
  }

  private void requireOnClasspath() {
    if (Runner.class.getResource("/" + className.replace('.', '/') + ".class") == null) {
      throw new FlowlakeException(
          "This jar has no %s runner. Use bin/flowlake, or the cluster jar that was built for it."
              .formatted(name().toLowerCase(Locale.ROOT)));
    }
  }
}
