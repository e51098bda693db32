package dev.flowlake.source;

import static java.util.Objects.requireNonNullElse;

import dev.flowlake.storage.Locations;
import dev.flowlake.storage.StoredFile;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * What AWS's name for a log file says about it. Each part is null when the name does not have it.
 *
 * @param time the time in the file's name; else the start of the hour or the day of its folder
 */
public record LogKey(
    @Nullable String accountId,
    @Nullable String region,
    @Nullable String flowLogId,
    @Nullable Instant time) {
  private static final Layouts ALL = new Layouts(KeyLayout::patterns);
  private static final Layouts BUILT_IN = new Layouts(KeyLayout::builtInPatterns);
  private static final Pattern FOLDER_TIME =
      Pattern.compile(
          ".*/(?:year=)?((?:19|20)\\d\\d)/(?:month=)?(\\d\\d)/(?:day=)?(\\d\\d)/(?:(?:hour=)?([01]\\d|2[0-3])/)?()()");

  /**
   * Reads the keys under which AWS delivers logs, whether their folders are plain, hourly or
   * Hive's.
   */
  public static LogKey of(String location) {
    return of(location, ALL);
  }

  /** The key as the first release read it, which knew no layouts but the built-in ones. */
  @Internal
  public static LogKey ofBuiltInLayouts(String location) {
    return of(location, BUILT_IN);
  }

  private static LogKey of(String location, Layouts layouts) {
    return of(location, layouts, time(Locations.name(location), location, layouts));
  }

  /** All but the time, which takes as long to find as the rest. */
  @Internal
  public static LogKey withoutTime(String location) {
    return of(location, ALL, null);
  }

  private static LogKey of(String location, Layouts layouts, @Nullable Instant time) {
    String name = Locations.name(location);
    for (Pattern layout : layouts.names) {
      Matcher named = layout.matcher(name);
      if (named.matches()) {
        return withOrigin(named, time);
      }
    }
    for (Pattern layout : layouts.folders) {
      Matcher folders = layout.matcher(location);
      if (folders.find()) {
        return withOrigin(folders, time);
      }
    }
    return new LogKey(null, null, null, time);
  }

  private static LogKey withOrigin(Matcher parts, @Nullable Instant time) {
    String layout = parts.pattern().pattern();
    return new LogKey(
        layout.contains("(?<account>") ? parts.group("account") : null,
        layout.contains("(?<region>") ? parts.group("region") : null,
        layout.contains("(?<flowLog>") ? parts.group("flowLog") : null,
        time);
  }

  /** The time of a file: the one in its key, else when it was last written. */
  public static Instant timeOf(StoredFile file) {
    return requireNonNullElse(of(file.location()).time(), Instant.ofEpochMilli(file.modified()));
  }

  /**
   * The time by which a table's floor judges a file. An earlier release may have seen no time in
   * the key, and forgotten the file for its modification time, so the earlier of the two counts.
   */
  @Internal
  public static long millisForFloor(StoredFile file) {
    Instant builtIn = ofBuiltInLayouts(file.location()).time();
    return Math.min(
        timeOf(file).toEpochMilli(), builtIn == null ? file.modified() : builtIn.toEpochMilli());
  }

  private static @Nullable Instant time(String name, String location, Layouts layouts) {
    for (Pattern layout : layouts.nameTimes) {
      Optional<Instant> named = time(layout, name);
      if (named.isPresent()) {
        return named.get();
      }
    }
    return time(FOLDER_TIME, location).orElse(null);
  }

  private static Optional<Instant> time(Pattern pattern, String text) {
    Matcher parts = pattern.matcher(text);
    if (!(pattern == FOLDER_TIME ? parts.lookingAt() : parts.find())) {
      return Optional.empty();
    }
    int[] numbers = new int[6];
    for (int part = 1; part <= numbers.length; part++) {
      if (parts.end(part) > parts.start(part)) {
        numbers[part - 1] = Integer.parseInt(text, parts.start(part), parts.end(part), 10);
      }
    }
    try {
      return Optional.of(
          LocalDateTime.of(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5])
              .toInstant(ZoneOffset.UTC));
    } catch (DateTimeException onlyLooksLikeATime) {
      return Optional.empty();
    }
  }

  private record Layouts(List<Pattern> names, List<Pattern> folders, List<Pattern> nameTimes) {
    Layouts(Function<KeyLayout.Part, List<Pattern>> patterns) {
      this(
          patterns.apply(KeyLayout.Part.NAME),
          patterns.apply(KeyLayout.Part.FOLDERS),
          patterns.apply(KeyLayout.Part.TIME_IN_NAME));
    }
  }
}
