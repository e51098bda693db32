package dev.flowlake.expression;

import dev.flowlake.batch.Column;
import dev.flowlake.batch.ColumnBuilder;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.enrich.NumberText;
import dev.flowlake.expression.Expression.Constant;
import dev.flowlake.format.values.Rescued;
import dev.flowlake.format.values.TimeParser;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;
import dev.flowlake.storage.UnreadableFileException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** Turns one column after another into a type. A value that does not fit becomes null. */
@Internal
public final class Casts {
  /** The seconds from 1970 to the year 10000, past which other engines cannot read a time. */
  private static final double LAST_SECOND = 253_402_300_800d;

  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,3})?");

  private final Scalar type;
  private @Nullable NumberText texts;

  /** The value of each entry of the dictionary that the memo knows. */
  private long[] parsed = {};

  private final Memo parsedIds = new Memo(this::parse);

  public Casts(Scalar type) {
    this.type = type;
  }

  public static Constant constant(String text, Scalar type) {
    if (type.isBytes()) {
      return new Constant(Scalar.STRING, text);
    }
    OptionalLong bits = parse(text, type);
    if (bits.isEmpty()) {
      throw new Mistake("%s does not fit the type %s.".formatted(text, type));
    }
    return new Constant(type, NumberColumn.box(type, bits.getAsLong()));
  }

  public Column apply(Column column) {
    if (column.type() == type) {
      return column;
    }
    if (type.isBytes()) {
      TextColumn text = text(column);
      return new TextColumn(type, text.dictionary(), text.ids(), text.size());
    }
    return column instanceof NumberColumn numbers ? convert(numbers) : parse(text(column));
  }

  /** Bytes become Base64, and what has parts becomes JSON. */
  private TextColumn text(Column column) {
    if (column instanceof TextColumn text && text.type() == Scalar.STRING) {
      return text;
    }
    if (column instanceof NumberColumn numbers) {
      texts = texts == null ? new NumberText() : texts;
      return texts.from(numbers);
    }
    ColumnBuilder json = new ColumnBuilder(Scalar.STRING);
    for (int row = 0; row < column.size(); row++) {
      Object value = column.get(row);
      if (value instanceof byte[] bytes) {
        json.add(Base64.getEncoder().encodeToString(bytes));
      } else {
        json.add(value == null ? null : Rescued.json(value));
      }
    }
    return (TextColumn) json.build();
  }

  private NumberColumn parse(TextColumn text) {
    int[] ids = parsedIds.apply(text);
    long[] values = new long[ids.length];
    boolean[] nulls = new boolean[ids.length];
    for (int row = 0; row < ids.length; row++) {
      nulls[row] = ids[row] == TextColumn.NULL;
      values[row] = nulls[row] ? 0 : parsed[ids[row]];
    }
    return new NumberColumn(type, values, Masks.orNone(nulls), ids.length);
  }

  private int parse(Dictionary dictionary, int id) {
    OptionalLong bits = parse(dictionary.text(id).strip(), type);
    if (bits.isEmpty()) {
      return TextColumn.NULL;
    }
    if (id >= parsed.length) {
      parsed = Arrays.copyOf(parsed, 2 * dictionary.size());
    }
    parsed[id] = bits.getAsLong();
    return id;
  }

  private static OptionalLong parse(String text, Scalar type) {
    if (DECIMAL.matcher(text).matches()) {
      BigInteger whole = new BigDecimal(text).toBigInteger();
      return (type == Scalar.INT || type == Scalar.LONG) && whole.bitLength() < Long.SIZE
          ? convert(whole.longValue(), Scalar.LONG, type)
          : convert(Double.doubleToLongBits(Double.parseDouble(text)), Scalar.DOUBLE, type);
    }
    if (type == Scalar.BOOLEAN) {
      return switch (text.toLowerCase(Locale.ROOT)) {
        case "true", "t", "yes", "y" -> OptionalLong.of(1);
        case "false", "f", "no", "n" -> OptionalLong.of(0);
        default -> OptionalLong.empty();
      };
    }
    OptionalLong time =
        type == Scalar.TIMESTAMP || type == Scalar.DATE ? time(text) : OptionalLong.empty();
    return time.isEmpty() ? time : convert(time.getAsLong(), Scalar.TIMESTAMP, type);
  }

  /** A date whose day and month could be either way round is not guessed. */
  private static OptionalLong time(String text) {
    TimeParser times = new TimeParser();
    try {
      times.learn("", List.of(text));
    } catch (UnreadableFileException ambiguous) {
      return OptionalLong.empty();
    }
    Instant time = TimeParser.instant(times.read(text));
    return time == null
        ? OptionalLong.empty()
        : OptionalLong.of(NumberColumn.unbox(Scalar.TIMESTAMP, time));
  }

  private NumberColumn convert(NumberColumn from) {
    if (from.type() == Scalar.INT && type == Scalar.LONG) {
      return new NumberColumn(type, from.values(), from.nulls(), from.size());
    }
    long[] values = new long[from.size()];
    boolean[] nulls = new boolean[from.size()];
    for (int row = 0; row < values.length; row++) {
      OptionalLong bits = convert(from.values()[row], from.type(), type);
      nulls[row] = from.isNull(row) || bits.isEmpty();
      values[row] = bits.orElse(0);
    }
    return new NumberColumn(type, values, Masks.orNone(nulls), values.length);
  }

  /**
   * As in Spark SQL, a time is a number of seconds, and a fraction is cut off. A count too large
   * for seconds is one of their parts.
   */
  private static OptionalLong convert(long bits, Scalar from, Scalar to) {
    double real =
        switch (from) {
          case DOUBLE -> Double.longBitsToDouble(bits);
          case TIMESTAMP -> (double) bits / Micros.PER_SECOND;
          case DATE -> (double) bits * Micros.PER_DAY / Micros.PER_SECOND;
          default -> (double) bits;
        };
    if (real >= LAST_SECOND
        && Double.isFinite(real)
        && (to == Scalar.TIMESTAMP || to == Scalar.DATE)) {
      Instant finer = TimeParser.ofCount(BigDecimal.valueOf(real));
      return finer == null
          ? OptionalLong.empty()
          : convert(NumberColumn.unbox(Scalar.TIMESTAMP, finer), Scalar.TIMESTAMP, to);
    }
    long whole = from == Scalar.LONG ? bits : (long) real;
    long micros =
        from == Scalar.TIMESTAMP
            ? bits
            : whole * Micros.PER_SECOND + Math.round((real - whole) * Micros.PER_SECOND);
    boolean fits =
        switch (to) {
          case INT -> Math.abs(real + 0.5) < 0x1p31;
          case LONG -> from == Scalar.LONG || Math.abs(real) < 0x1p63;
          case TIMESTAMP, DATE -> isTime(real);
          default -> true;
        };
    long result =
        switch (to) {
          case DOUBLE -> Double.doubleToLongBits(real);
          case BOOLEAN -> real == 0 ? 0 : 1;
          case TIMESTAMP -> micros;
          case DATE -> Math.floorDiv(micros, Micros.PER_DAY);
          default -> whole;
        };
    return fits ? OptionalLong.of(result) : OptionalLong.empty();
  }

  static boolean isTime(double seconds) {
    return seconds > -LAST_SECOND / 5 && seconds < LAST_SECOND;
  }

  /** The type that holds the values of one of Spark SQL's. */
  public static Scalar typeCalled(String name) {
    return switch (name.toLowerCase(Locale.ROOT).replaceAll("\\([\\d,]+\\)$", "")) {
      case "string", "varchar", "char" -> Scalar.STRING;
      case "int", "integer", "smallint", "short", "tinyint", "byte" -> Scalar.INT;
      case "bigint", "long" -> Scalar.LONG;
      case "double", "float", "real", "decimal", "numeric" -> Scalar.DOUBLE;
      case "boolean" -> Scalar.BOOLEAN;
      case "date" -> Scalar.DATE;
      case "timestamp" -> Scalar.TIMESTAMP;
      case "binary" -> Scalar.BINARY;
      default ->
          throw new Mistake(
              ("there is no type %s. Use string, int, bigint, double, boolean, date, timestamp, "
                      + "binary, array<TYPE> or map<string,TYPE>.")
                  .formatted(name));
    };
  }
}
