package dev.flowlake.enrich;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** The names of protocols, ports and TCP flags, each found by one look into an array. */
final class ProtocolNames {
  private static final int TCP = 6;
  private static final int UDP = 17;
  private static final int PORTS = 1 << 16;
  private static final List<String> FLAG_BITS =
      List.of("FIN", "SYN", "RST", "PSH", "ACK", "URG", "ECE", "CWR");

  private static final Table PROTOCOLS = new Table(256);
  private static final Table FLAGS = new Table(256);

  /** TCP's ports, then UDP's. */
  private static final Table SERVICES = new Table(2 * PORTS);

  static {
    for (String[] line : lines("protocols.txt")) {
      PROTOCOLS.put(Integer.parseInt(line[0]), line[1]);
    }
    for (String[] line : lines("services.txt")) {
      for (int i = 2; i < line.length; i++) {
        SERVICES.put((line[i].equals("udp") ? PORTS : 0) + Integer.parseInt(line[0]), line[1]);
      }
    }
    for (int flags = 1; flags < 256; flags++) {
      StringJoiner names = new StringJoiner(",");
      for (int bit = 0; bit < FLAG_BITS.size(); bit++) {
        if ((flags >> bit & 1) != 0) {
          names.add(FLAG_BITS.get(bit));
        }
      }
      FLAGS.put(flags, names.toString());
    }
  }

  private ProtocolNames() {}

  static TextColumn ofProtocols(NumberColumn numbers) {
    return PROTOCOLS.name(numbers);
  }

  static TextColumn ofTcpFlags(NumberColumn flags) {
    return FLAGS.name(flags);
  }

  /** What {@link #ofPorts} needs to know of each row's protocol. */
  static int[] transports(NumberColumn protocols) {
    long[] numbers = protocols.values();
    int[] offsets = new int[protocols.size()];
    for (int row = 0; row < offsets.length; row++) {
      long number = protocols.isNull(row) ? 0 : numbers[row];
      offsets[row] = number == TCP ? 0 : number == UDP ? PORTS : -1;
    }
    return offsets;
  }

  /** One value of {@link #transports}, for a protocol that a log names. */
  static int transport(Dictionary protocols, int id) {
    return switch (protocols.text(id).toLowerCase(Locale.ROOT)) {
      case "tcp" -> 0;
      case "udp" -> PORTS;
      default -> -1;
    };
  }

  static TextColumn ofPorts(NumberColumn ports, int[] transports) {
    long[] numbers = ports.values();
    byte[] services = SERVICES.ids;
    int[] ids = new int[ports.size()];
    for (int row = 0; row < ids.length; row++) {
      // Without a branch, a port that is out of range or on another transport is taken for port 0.
      long port = numbers[row];
      int transport = transports[row];
      int unnamed = (int) ((transport | port | (PORTS - 1 - port)) >> 63);
      ids[row] = (services[(transport + (int) port) & ~unnamed] & 0xFF) - 1;
    }
    boolean[] nulls = ports.nulls();
    for (int row = 0; nulls != null && row < ids.length; row++) {
      ids[row] = nulls[row] ? TextColumn.NULL : ids[row];
    }
    return new TextColumn(SERVICES.names, ids, ids.length);
  }

  private static List<String[]> lines(String resource) {
    try (InputStream in = requireNonNull(ProtocolNames.class.getResourceAsStream(resource))) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .map(line -> line.split(" "))
          .toList();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private static final class Table {
    private final Dictionary names = new Dictionary();

    /** Each number's id plus one, so that zero is no name. */
    private final byte[] ids;

    Table(int size) {
      ids = new byte[size];
    }

    void put(int number, String name) {
      ids[number] = (byte) (names.add(name) + 1);
      if (names.size() > 0xFF) {
        throw new IllegalStateException("A byte cannot number more than 255 names.");
      }
    }

    TextColumn name(NumberColumn column) {
      long[] numbers = column.values();
      int[] named = new int[column.size()];
      for (int row = 0; row < named.length; row++) {
        long number = numbers[row];
        boolean known = number >= 0 && number < ids.length && !column.isNull(row);
        named[row] = known ? (ids[(int) number] & 0xFF) - 1 : TextColumn.NULL;
      }
      return new TextColumn(names, named, named.length);
    }
  }
}
