package dev.flowlake.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.flowlake.batch.Dictionary;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.ForeignType;
import dev.flowlake.schema.Micros;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.UUID;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.Type;

/**
 * How the values of one Parquet column become ours. Decimals with a fraction or over 18 digits, and
 * UUIDs, become text, so that no digit is lost.
 */
final class ValueType {
  private static final long JULIAN_1970 = 2_440_588;

  final SchemaElement element;
  final Scalar type;
  private final LogicalType logical;
  private final boolean decimal;
  private final boolean unsigned;
  private final int scale;
  private final long microsPerUnit;
  private final boolean nanos;

  ValueType(SchemaElement element) {
    this.element = element;
    this.logical = requireNonNullElse(element.getLogicalType(), new LogicalType());
    ConvertedType older = element.converted_type;
    decimal = logical.isSetDECIMAL() || older == ConvertedType.DECIMAL;
    scale =
        Objects.checkIndex(
            logical.isSetDECIMAL() ? logical.getDECIMAL().scale : element.scale, 1000);
    unsigned =
        older == ConvertedType.UINT_32
            || older == ConvertedType.UINT_64
            || (logical.isSetINTEGER()
                && !logical.getINTEGER().isSigned
                && logical.getINTEGER().bitWidth >= Integer.SIZE);
    TimeUnit unit = logical.isSetTIMESTAMP() ? logical.getTIMESTAMP().unit : new TimeUnit();
    microsPerUnit = unit.isSetMILLIS() || older == ConvertedType.TIMESTAMP_MILLIS ? 1000 : 1;
    nanos = unit.isSetNANOS();
    type = decimal ? decimalType() : plainType();
  }

  private Scalar decimalType() {
    int precision = logical.isSetDECIMAL() ? logical.getDECIMAL().precision : element.precision;
    return new ForeignType.Decimal(precision, scale).inBatch();
  }

  private Scalar plainType() {
    if (logical.isSetFLOAT16()) {
      return Scalar.DOUBLE;
    }
    ConvertedType older = element.converted_type;
    return switch (element.type) {
      case BOOLEAN -> Scalar.BOOLEAN;
      case FLOAT, DOUBLE -> Scalar.DOUBLE;
      case INT96 -> Scalar.TIMESTAMP;
      case INT32 ->
          logical.isSetDATE() || older == ConvertedType.DATE
              ? Scalar.DATE
              : unsigned ? Scalar.LONG : Scalar.INT;
      case INT64 ->
          logical.isSetTIMESTAMP() || microsPerUnit > 1 || older == ConvertedType.TIMESTAMP_MICROS
              ? Scalar.TIMESTAMP
              : Scalar.LONG;
      case BYTE_ARRAY, FIXED_LEN_BYTE_ARRAY ->
          logical.isSetSTRING()
                  || logical.isSetUUID()
                  || older == ConvertedType.UTF8
                  || older == ConvertedType.ENUM
                  || older == ConvertedType.JSON
              ? Scalar.STRING
              : Scalar.BINARY;
    };
  }

  /** Converts the bits of a stored number to the long that a {@code NumberColumn} holds for it. */
  long number(long bits) {
    if (element.type == Type.FLOAT) {
      // The float is widened through its decimal digits, so that 0.1 stays 0.1.
      return Double.doubleToLongBits(
          Double.parseDouble(Float.toString(Float.intBitsToFloat((int) bits))));
    }
    if (unsigned && bits < 0) {
      if (element.type == Type.INT64) {
        throw new FlowlakeException(
            "the column %s holds a number over 2^63. Write it as text.".formatted(element.name));
      }
      return bits & 0xFFFFFFFFL;
    }
    return nanos ? Math.floorDiv(bits, 1000) : Math.multiplyExact(bits, microsPerUnit);
  }

  long number(byte[] bytes, int from, int length) {
    if (decimal) {
      return new BigInteger(bytes, from, length).longValueExact();
    }
    if (logical.isSetFLOAT16()) {
      return Double.doubleToLongBits(half((bytes[from] & 0xFF) | (bytes[from + 1] << Byte.SIZE)));
    }
    long day = (int) GrowingBytes.INTS.get(bytes, from + Long.BYTES) - JULIAN_1970;
    return day * Micros.PER_DAY + (long) GrowingBytes.LONGS.get(bytes, from) / 1000;
  }

  /** A half float has a sign, five bits of exponent and ten of fraction. */
  private static double half(int bits) {
    int exponent = (bits >> 10) & 0x1F;
    int fraction = bits & 0x3FF;
    double size =
        switch (exponent) {
          case 0 -> Math.scalb((double) fraction, -24);
          case 0x1F -> fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
          default -> Math.scalb((double) (0x400 + fraction), exponent - 25);
        };
    return bits < 0 ? -size : size;
  }

  /** The id of a stored number's text. */
  int text(long bits, Dictionary into) {
    return into.add(BigDecimal.valueOf(bits, scale).toPlainString());
  }

  int text(byte[] bytes, int from, int length, Dictionary into) {
    if (decimal) {
      return into.add(new BigDecimal(new BigInteger(bytes, from, length), scale).toPlainString());
    }
    if (logical.isSetUUID()) {
      ByteBuffer halves = ByteBuffer.wrap(bytes, from, length);
      return into.add(new UUID(halves.getLong(), halves.getLong()).toString());
    }
    int highBits = 0;
    for (int at = from; at < from + length; at++) {
      highBits |= bytes[at];
    }
    return highBits < 0 && type == Scalar.STRING
        ? into.add(new String(bytes, from, length, UTF_8))
        : into.add(bytes, from, length);
  }
}
