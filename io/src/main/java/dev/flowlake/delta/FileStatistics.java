package dev.flowlake.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.parquet.ColumnStatistics;
import dev.flowlake.schema.ColumnType.Scalar;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** What the Delta log says about the values in a data file, by which any engine skips files. */
@Internal
public final class FileStatistics {
  /**
   * Text bounds are cut to this length. It fits the location of a log file, because a reload uses
   * the bounds of {@code source_file} to find the data files with its rows.
   */
  private static final int LONGEST_TEXT = 256;

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX").withZone(ZoneOffset.UTC);

  private static final Pattern COUNT_FIRST = Pattern.compile("\\{\"numRecords\": ?(\\d{1,18})[,}]");

  private final JsonNode json;

  private FileStatistics(JsonNode json) {
    this.json = json;
  }

  /** Statistics that are missing or do not parse say nothing. */
  public static FileStatistics parse(@Nullable String statistics) {
    try {
      return new FileStatistics(History.JSON.readTree(requireNonNullElse(statistics, "{}")));
    } catch (JsonProcessingException notJson) {
      return new FileStatistics(MissingNode.getInstance());
    }
  }

  /** As {@link #parse}, but quicker: it knows only of these top-level columns. */
  public static FileStatistics parse(@Nullable String statistics, Set<String> columns) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    try (JsonParser parser = History.JSON.createParser(requireNonNullElse(statistics, "{}"))) {
      parser.nextToken();
      for (String section; (section = parser.nextFieldName()) != null; ) {
        if (parser.nextToken() != JsonToken.START_OBJECT) {
          json.set(section, parser.readValueAsTree());
          continue;
        }
        ObjectNode kept = json.putObject(section);
        for (String column; (column = parser.nextFieldName()) != null; ) {
          parser.nextToken();
          if (columns.contains(column)) {
            kept.set(column, parser.readValueAsTree());
          } else {
            parser.skipChildren();
          }
        }
      }
      return new FileStatistics(json);
    } catch (IOException notJson) {
      return new FileStatistics(MissingNode.getInstance());
    }
  }

  /** Whether the column at this path is known to hold no null. */
  public boolean hasNoNulls(List<String> path) {
    return at("nullCount", path).asLong(-1) == 0;
  }

  /** How many nulls the column at this path holds, if that is known. */
  public OptionalLong nulls(List<String> path) {
    JsonNode nulls = at("nullCount", path);
    return nulls.isNumber() ? OptionalLong.of(nulls.asLong()) : OptionalLong.empty();
  }

  /** Writers put the count first, where it is read without parsing the rest. */
  static OptionalLong rows(@Nullable String statistics) {
    if (statistics == null) {
      return OptionalLong.empty();
    }
    Matcher first = COUNT_FIRST.matcher(statistics);
    return first.lookingAt()
        ? OptionalLong.of(Long.parseLong(first.group(1)))
        : parse(statistics).rows();
  }

  /** The rows that the file stores, deleted ones too. See {@link DataFile#rows}. */
  public OptionalLong rows() {
    JsonNode rows = json.path("numRecords");
    return rows.isNumber() ? OptionalLong.of(rows.asLong()) : OptionalLong.empty();
  }

  /** Whether the column at this path may hold this text. */
  public boolean mayHold(List<String> path, String text) {
    JsonNode least = at("minValues", path);
    JsonNode greatest = at("maxValues", path);
    return !(least.isTextual() && compare(text, least.asText()) < 0)
        && !(greatest.isTextual() && compare(text, greatest.asText()) > 0);
  }

  /** Whether the column at this path is known to hold only nulls. */
  public boolean isAllNull(List<String> path) {
    JsonNode nulls = at("nullCount", path);
    return nulls.isNumber() && rows().equals(OptionalLong.of(nulls.asLong()));
  }

  /**
   * A lower bound of a column: a {@code String}, or a {@code Long} as a batch has it. Null if none
   * is known.
   */
  public @Nullable Object least(List<String> path, Scalar type) {
    return decode(at("minValues", path), type, 0);
  }

  /**
   * An upper bound of a column, in the form that {@link #least} gives. Other engines round times
   * down to the millisecond, so 999 microseconds are added to a time.
   */
  public @Nullable Object greatest(List<String> path, Scalar type) {
    return decode(at("maxValues", path), type, 999);
  }

  private static @Nullable Object decode(JsonNode bound, Scalar type, int extraMicros) {
    try {
      return switch (type) {
        case STRING -> bound.textValue();
        case INT, LONG -> bound.isIntegralNumber() ? (Object) bound.asLong() : null;
        case DATE ->
            bound.isTextual() ? (Object) LocalDate.parse(bound.asText()).toEpochDay() : null;
        case TIMESTAMP ->
            bound.isTextual()
                ? (Object) (NumberColumn.unbox(type, Instant.parse(bound.asText())) + extraMicros)
                : null;
        case BINARY, BOOLEAN, DOUBLE -> null;
      };
    } catch (DateTimeException | ArithmeticException unusual) {
      return null;
    }
  }

  private JsonNode at(String section, List<String> path) {
    JsonNode node = json.path(section);
    for (String name : path) {
      node = node.path(name);
    }
    return node;
  }

  private static int compare(String first, String second) {
    return Arrays.compareUnsigned(first.getBytes(UTF_8), second.getBytes(UTF_8));
  }

  /** Delta's JSON for a file that we wrote. */
  public static String describe(BatchWriter.Written file) {
    ObjectNode json = JsonNodeFactory.instance.objectNode().put("numRecords", file.rows());
    ObjectNode least = json.putObject("minValues");
    ObjectNode greatest = json.putObject("maxValues");
    ObjectNode nulls = json.putObject("nullCount");
    for (ColumnStatistics column : file.columns()) {
      set(nulls, column.path(), LongNode.valueOf(column.nulls()));
      JsonNode low = bound(column.type(), column.least(), false);
      JsonNode high = bound(column.type(), column.greatest(), true);
      if (low != null && high != null) {
        set(least, column.path(), low);
        set(greatest, column.path(), high);
      }
    }
    return json.toString();
  }

  private static void set(ObjectNode section, List<String> path, JsonNode value) {
    ObjectNode parent = section;
    for (String name : path.subList(0, path.size() - 1)) {
      parent = parent.get(name) instanceof ObjectNode child ? child : parent.putObject(name);
    }
    parent.set(path.get(path.size() - 1), value);
  }

  private static @Nullable JsonNode bound(Scalar type, @Nullable Object value, boolean upper) {
    if (value == null) {
      return null;
    }
    return switch (type) {
      case BINARY, BOOLEAN -> null;
      case STRING -> cut(new String((byte[]) value, UTF_8), upper);
      case INT, LONG -> LongNode.valueOf((Long) value);
      case DOUBLE -> {
        double number = Double.longBitsToDouble((Long) value);
        yield Double.isFinite(number) ? DoubleNode.valueOf(number) : null;
      }
      case DATE -> withPlainYear(LocalDate.ofEpochDay((Long) value).toString());
      case TIMESTAMP -> {
        long micros = (Long) value;
        long millis = upper ? -Math.floorDiv(-micros, 1000) : Math.floorDiv(micros, 1000);
        yield withPlainYear(TIME.format(Instant.ofEpochMilli(millis)));
      }
    };
  }

  /** Gives null for a year with a sign, such as +10000, which other engines cannot parse. */
  private static @Nullable JsonNode withPlainYear(String time) {
    return Character.isDigit(time.charAt(0)) ? TextNode.valueOf(time) : null;
  }

  /**
   * Shortens a long text bound. The last character of an upper bound is raised by one, so that it
   * is still above every value.
   */
  private static @Nullable JsonNode cut(String text, boolean upper) {
    if (text.length() <= LONGEST_TEXT) {
      return TextNode.valueOf(text);
    }
    for (int last = LONGEST_TEXT - 1; last >= 0; last--) {
      char character = text.charAt(last);
      if (character < Character.MIN_SURROGATE - 1) {
        return TextNode.valueOf(text.substring(0, last) + (char) (character + (upper ? 1 : 0)));
      }
    }
    return upper ? null : TextNode.valueOf("");
  }
}
