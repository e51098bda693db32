package dev.flowlake.address;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.flowlake.batch.Dictionary;
import java.util.HexFormat;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** An IP address as 128 bits. An IPv4 address has its IPv6-mapped form, {@code ::ffff:a.b.c.d}. */
@Internal
public record Address(long high, long low) implements Comparable<Address> {
  private static final long MAPPED = 0xFFFF_0000_0000L;
  private static final int GROUPS = 8;

  public static @Nullable Address parse(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return parse(bytes, 0, bytes.length);
  }

  public static @Nullable Address parse(Dictionary dictionary, int id) {
    int bits = dictionary.addressBits(id);
    return bits != 0
        ? new Address(0, MAPPED | Integer.toUnsignedLong(bits))
        : parse(dictionary.bytes(), dictionary.offset(id), dictionary.offset(id + 1));
  }

  /** The address that these bytes spell, or null when they spell none. */
  public static @Nullable Address parse(byte[] text, int from, int to) {
    long four = dotted(text, from, to);
    return four >= 0 ? new Address(0, MAPPED | four) : colons(text, from, to);
  }

  public boolean isV4() {
    return high == 0 && low >>> 32 == MAPPED >>> 32;
  }

  @Override
  public int compareTo(Address other) {
    return high == other.high
        ? Long.compareUnsigned(low, other.low)
        : Long.compareUnsigned(high, other.high);
  }

  /**
   * The 32 bits of an IPv4 address, or -1. A leading zero is refused, since some programs read it
   * as octal and others do not.
   */
  public static long dotted(byte[] text, int from, int to) {
    long bits = 0;
    int part = 0;
    int digits = 0;
    int dots = 0;
    for (int at = from; at < to; at++) {
      int digit = text[at] - '0';
      if (digit >= 0 && digit <= 9 && digits < 3 && (digits == 0 || part > 0)) {
        part = 10 * part + digit;
        digits++;
      } else if (text[at] == '.' && digits > 0 && part < 256) {
        bits = bits << 8 | part;
        part = 0;
        digits = 0;
        dots++;
      } else {
        return -1;
      }
    }
    return dots == 3 && digits > 0 && part < 256 ? bits << 8 | part : -1;
  }

  private static @Nullable Address colons(byte[] text, int from, int to) {
    int[] groups = new int[GROUPS];
    int count = 0;
    int gap = -1;
    int at = from;
    if (to - from >= 2 && text[at] == ':' && text[at + 1] == ':') {
      gap = 0;
      at += 2;
    }
    while (at < to) {
      int start = at;
      int group = 0;
      while (at < to && HexFormat.isHexDigit(text[at] & 0xFF)) {
        group = group << 4 | HexFormat.fromHexDigit(text[at++]);
      }
      if (at < to && text[at] == '.') {
        long four = dotted(text, start, to);
        if (four < 0 || count > GROUPS - 2) {
          return null;
        }
        groups[count++] = (int) (four >>> 16);
        groups[count++] = (int) (four & 0xFFFF);
        break;
      }
      if (at == start || at - start > 4 || count == GROUPS) {
        return null;
      }
      groups[count++] = group;
      if (at < to && (text[at++] != ':' || at == to)) {
        return null;
      }
      if (at < to && text[at] == ':' && gap < 0) {
        gap = count;
        at++;
      }
    }
    return (gap < 0) == (count == GROUPS) ? join(groups, count, gap) : null;
  }

  private static Address join(int[] groups, int count, int gap) {
    long[] halves = new long[2];
    for (int i = 0; i < count; i++) {
      int place = i < gap ? i : i + GROUPS - count;
      halves[place / 4] |= (long) groups[i] << (48 - 16 * (place % 4));
    }
    return new Address(halves[0], halves[1]);
  }
}
