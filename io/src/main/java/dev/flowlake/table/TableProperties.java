package dev.flowlake.table;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.flowlake.delta.Layout;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.ledger.Manifest;
import dev.flowlake.ledger.Move;
import dev.flowlake.schema.Shaping;
import dev.flowlake.schema.TableShape;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.beam.sdk.annotations.Internal;

/** What a table remembers in its Delta properties, under {@code flowlake.}. */
@Internal
public final class TableProperties {
  private static final String PREFIX = "flowlake.";
  static final String FORMAT_VERSION = PREFIX + "formatVersion";
  private static final String FIRST_FORMAT = "1";

  /**
   * That of a table which has had a {@link Shaping}, a position or a lookup in a service: earlier
   * programs heed none of them.
   */
  private static final String SECOND_FORMAT = "2";

  static final Set<String> KNOWN_FORMATS = Set.of(FIRST_FORMAT, SECOND_FORMAT);

  // The manifest has these too. Here they outlive a lost ledger, for `repair` to find.
  private static final String FLOOR = PREFIX + "floor";
  private static final String MOVES = PREFIX + "moves";
  private static final Set<String> NOT_SETTINGS = Set.of(FORMAT_VERSION, FLOOR, MOVES);

  private TableProperties() {}

  /** Whether flowlake has written to the table that has these properties. */
  public static boolean areOurs(Map<String, String> properties) {
    return properties.containsKey(FORMAT_VERSION);
  }

  /** The {@link Manifest#floor} that these properties remember. */
  public static long floor(Map<String, String> properties) {
    String floor = properties.get(FLOOR);
    return floor == null ? Long.MIN_VALUE : Instant.parse(floor).toEpochMilli();
  }

  /** The {@link Manifest#moves} that these properties remember. */
  public static List<Move> moves(Map<String, String> properties) throws IOException {
    return List.of(
        new ObjectMapper().readValue(properties.getOrDefault(MOVES, "[]"), Move[].class));
  }

  public static TableShape shape(Snapshot snapshot) {
    return shape(snapshot.layout());
  }

  public static TableShape shape(Layout layout) {
    Map<String, String> settings = new HashMap<>();
    layout
        .properties()
        .forEach(
            (key, value) -> {
              if (key.startsWith(PREFIX) && !NOT_SETTINGS.contains(key)) {
                settings.put(key.substring(PREFIX.length()), value);
              }
            });
    return new TableShape(layout.schema(), layout.partitionColumns(), settings);
  }

  /** The layout of a shape, with the properties that others have set. */
  static Layout layout(TableShape shape, Manifest manifest, Map<String, String> held)
      throws IOException {
    Map<String, String> properties = new TreeMap<>(held);
    shape.settings().forEach((key, value) -> properties.put(PREFIX + key, value));
    properties.putIfAbsent(FORMAT_VERSION, FIRST_FORMAT);
    if (!Shaping.of(shape).isNone()
        || shape.settings().containsKey(TableShape.SERVICE_LOOKUPS)
        || !manifest.positions().isEmpty()) {
      properties.put(FORMAT_VERSION, SECOND_FORMAT);
    }
    properties.remove(FLOOR);
    if (manifest.floor() != Long.MIN_VALUE) {
      properties.put(FLOOR, Instant.ofEpochMilli(manifest.floor()).toString());
    }
    if (!manifest.moves().isEmpty()) {
      properties.put(MOVES, new ObjectMapper().writeValueAsString(manifest.moves()));
    }
    return new Layout(shape.schema(), shape.partitionColumns(), properties);
  }
}
