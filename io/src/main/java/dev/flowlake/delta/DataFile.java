package dev.flowlake.delta;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.flowlake.storage.DeletionVector;
import dev.flowlake.storage.FileView;
import dev.flowlake.storage.Locations;
import java.io.Serializable;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * A Parquet file of a table.
 *
 * @param uri its path as the log has it: encoded, and relative to the table unless another engine
 *     chose otherwise
 * @param partition the values of the partition columns as text, less those that are null
 * @param statistics Delta's JSON (see {@link FileStatistics}); null if its writer gave none
 * @param tags notes that its writer attached; other engines drop them when they rewrite the file
 * @param view its deletion vector and its table's column mapping; null if it has neither. Such a
 *     file must be read through the view
 */
@Internal
public record DataFile(
    String uri,
    Map<String, String> partition,
    long size,
    long modified,
    @Nullable String statistics,
    Map<String, String> tags,
    @Nullable FileView view)
    implements Serializable {

  /** A file of a plain table. */
  public DataFile(
      String uri,
      Map<String, String> partition,
      long size,
      long modified,
      @Nullable String statistics,
      Map<String, String> tags) {
    this(uri, partition, size, modified, statistics, tags, null);
  }

  /** The {@link #uri} of a path within a table. Our own paths need no more than this encoded. */
  public static String uriOf(String path) {
    return path.replace("%", "%25").replace(" ", "%20");
  }

  /** Reads the body of an {@code add} or {@code remove} action. */
  static DataFile of(JsonNode action, String table) {
    return new DataFile(
        action.path("path").asText(),
        withValues(action.path("partitionValues")),
        action.path("size").asLong(),
        action.path("modificationTime").asLong(action.path("deletionTimestamp").asLong()),
        action.path("stats").textValue(),
        withValues(action.path("tags")),
        action.hasNonNull("deletionVector") ? view(action.path("deletionVector"), table) : null);
  }

  static FileView view(JsonNode deletionVector, String table) {
    return new FileView(
        new DeletionVector(
            table,
            deletionVector.path("storageType").asText(),
            deletionVector.path("pathOrInlineDv").asText(),
            deletionVector.path("offset").asInt(),
            deletionVector.path("sizeInBytes").asInt(),
            deletionVector.path("cardinality").asLong(),
            null),
        null);
  }

  static Map<String, String> withValues(JsonNode object) {
    Map<String, String> map = new HashMap<>();
    object.fields().forEachRemaining(field -> map.put(field.getKey(), field.getValue().asText("")));
    map.values().removeIf(String::isEmpty);
    return Map.copyOf(map);
  }

  /**
   * What tells this file from the table's others. In Delta that is its path together with its
   * deletion vector.
   *
   * <p>Exports store this text, so for a file without a deletion vector it must stay the path.
   */
  public String id() {
    DeletionVector deletions = deletions();
    return deletions == null ? uri : uri + "#" + deletions.id();
  }

  @Nullable DeletionVector deletions() {
    return view == null ? null : view.deletions();
  }

  /** The same file for keeping in a long list, since statistics are most of its bytes. */
  public DataFile withoutStatistics() {
    return new DataFile(uri, partition, size, modified, null, tags, view);
  }

  static String decode(String uri) {
    return URLDecoder.decode(uri.replace("+", "%2B"), UTF_8);
  }

  /** Where the file is, given where its table is. */
  public String location(String table) {
    String path = decode(uri);
    return path.startsWith("/") || (path.contains(":/") && path.matches("(?s)[a-z0-9]+:/.*"))
        ? Locations.canonical(path)
        : Locations.child(table, path);
  }

  /** Its rows that are not deleted, if the statistics say. */
  public OptionalLong rows() {
    OptionalLong stored = FileStatistics.rows(statistics);
    DeletionVector deletions = deletions();
    return stored.isEmpty() || deletions == null
        ? stored
        : OptionalLong.of(stored.getAsLong() - deletions.rows());
  }
}
