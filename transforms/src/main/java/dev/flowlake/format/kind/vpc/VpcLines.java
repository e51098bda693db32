package dev.flowlake.format.kind.vpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.flowlake.error.Setting;
import dev.flowlake.format.container.cloudwatch.Envelope;
import dev.flowlake.format.container.cloudwatch.LogEvent;
import dev.flowlake.format.container.cloudwatch.MessageSink;
import dev.flowlake.format.container.text.LineParser;
import dev.flowlake.format.content.ByteSearch;
import dev.flowlake.format.content.Lines;
import dev.flowlake.format.content.Utf8;
import dev.flowlake.format.reader.LogFile;
import dev.flowlake.format.rows.Cells;
import dev.flowlake.format.rows.FieldSpec;
import dev.flowlake.format.rows.RowEmitter;
import dev.flowlake.format.rows.Rows;
import dev.flowlake.format.values.FieldLimit;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** Parses flow records. A header, wherever it stands, names the fields of the lines after it. */
final class VpcLines extends LineParser implements MessageSink {
  static final String TRANSIT_GATEWAY = "TransitGateway";

  private static final byte[] GATEWAY_BYTES = TRANSIT_GATEWAY.getBytes(UTF_8);

  private static final String CHECK_HEADERS =
      "Check that %s names its fields in their order.".formatted(Setting.HEADERS);
  private static final String GIVE_HEADERS =
      "It has no header; if its format is not the default one, give %s.".formatted(Setting.HEADERS);

  private static final int HEADER_WORDS = 3;
  private static final int MESSAGES_BYTES = 256 << 10;

  private final LogFile file;
  private final FlowHeaders headers;
  private byte[] messages = {};
  private int filled;
  private long[] words = new long[64];

  /** The fields that the last header names, or that a file with none has. */
  private List<String> declared;

  private List<String> inUse = List.of();

  VpcLines(LogFile file, FlowHeaders headers) throws IOException {
    super(new Rows(file.readers(), file.output(), new FlowBatches(file)));
    this.file = file;
    this.headers = headers;
    boolean named = !file.options().headers().isEmpty();
    this.declared = named ? file.options().headers() : VpcFields.DEFAULT;
    file.output().advise(named ? CHECK_HEADERS : GIVE_HEADERS);
  }

  @Override
  protected void parse(byte[] bytes, int from, int to, long number) throws IOException {
    int count = split(bytes, from, to);
    int first = count > 1 && isExportTime(bytes, words[0]) ? 1 : 0;
    if (count > 0
        && !startsAnyWithDigit(bytes, first, count)
        && takeHeader(Utf8.decode(bytes, Cells.from(words[first]), to), count)) {
      return;
    }
    boolean gateway = count - first != declared.size() && isGatewayRecord(bytes, first, count);
    List<String> fields = gateway ? VpcFields.TRANSIT_GATEWAY : declared;
    if (count - first != fields.size()) {
      requireNoHeaderAtEnd(Utf8.decode(bytes, from, to), number);
      rows.reject(number, from, to, RowEmitter.wrongCount(count - first, fields.size()));
      return;
    }
    use(fields);
    System.arraycopy(words, first, rows.cells(), rows.firstCell(), fields.size());
    rows.add(number, from, to);
  }

  @Override
  public void add(Envelope envelope, LogEvent event) throws IOException {
    add(event.message(), event.line());
  }

  /** Takes a record that came inside another format. {@link #finish} follows the last. */
  void add(String message, long number) throws IOException {
    byte[] bytes = message.getBytes(UTF_8);
    if (bytes.length > Lines.MAX_LINE_BYTES) {
      rows.reject(number, Utf8.decode(bytes, 0, Lines.CUT_BYTES), Lines.TOO_LONG);
      return;
    }
    if (filled + bytes.length + ByteSearch.PADDING > messages.length) {
      rows.flush();
      filled = 0;
      messages = new byte[Math.max(MESSAGES_BYTES, bytes.length + ByteSearch.PADDING)];
      rows.readFrom(messages, messages.length);
    }
    System.arraycopy(bytes, 0, messages, filled, bytes.length);
    filled += bytes.length;
    parse(messages, filled - bytes.length, filled, number);
  }

  @Override
  public void finish() throws IOException {
    rows.flush();
  }

  private boolean takeHeader(String line, int count) throws IOException {
    List<String> names = headers.namesIn(line);
    if (names.isEmpty()) {
      return false;
    }
    FieldLimit.check(count);
    declared = names;
    use(names);
    file.output().advise("Check that its header names its fields.");
    return true;
  }

  /** The lines under such a header would load by the one before it. */
  private static void requireNoHeaderAtEnd(String line, long number)
      throws UnreadableFileException {
    List<String> all = VpcFormat.words(line);
    if (all.size() > HEADER_WORDS
        && all.subList(all.size() - HEADER_WORDS, all.size()).stream()
            .allMatch(word -> VpcFields.known(word) != null)) {
      throw new UnreadableFileException(
          "line %d ends in a header, so a line end was lost where files were joined. Put it back, or load the files apart."
              .formatted(number));
    }
  }

  private void use(List<String> fields) throws IOException {
    if (fields.equals(inUse)) {
      return;
    }
    inUse = fields;
    List<FieldSpec> layout = headers.layout(fields, file.input().table());
    rows.use(layout);
    // Without a number to tell a record from a header, each line needs a closer look.
    int probe = NO_PROBE;
    for (int field = layout.size() - 1; field >= 0; field--) {
      if (layout.get(field).syntax().type() != Scalar.STRING) {
        probe = field;
      }
    }
    expect((byte) ' ', probe == NO_PROBE ? 0 : layout.size(), probe);
  }

  /** Counts the words, and keeps the places of as many as a record can have. */
  private int split(byte[] bytes, int from, int to) {
    int count = 0;
    for (int at = from; at < to; at++) {
      int start = at;
      while (at < to && !Lines.isBlank(bytes[at])) {
        at++;
      }
      if (at > start) {
        if (count == words.length && count <= FieldLimit.MOST + 1) {
          words = Arrays.copyOf(words, 2 * count);
        }
        if (count < words.length) {
          words[count] = Cells.of(start, at);
        }
        count++;
      }
    }
    return count;
  }

  private boolean startsAnyWithDigit(byte[] bytes, int first, int count) {
    for (int word = first; word < Math.min(count, words.length); word++) {
      if (ByteSearch.isDigit(bytes[Cells.from(words[word])])) {
        return true;
      }
    }
    return false;
  }

  /** An export task puts a time such as {@code 2026-01-01T00:00:00.000Z} before each record. */
  private static boolean isExportTime(byte[] bytes, long word) {
    int from = Cells.from(word);
    return Cells.length(word) == 24
        && bytes[from + 4] == '-'
        && bytes[from + 10] == 'T'
        && bytes[from + 19] == '.'
        && bytes[from + 23] == 'Z';
  }

  /**
   * A Transit Gateway's record names its own type, and may stand under the header of a VPC's log.
   */
  private boolean isGatewayRecord(byte[] bytes, int first, int count) {
    if (count - first != VpcFields.TRANSIT_GATEWAY.size()) {
      return false;
    }
    int from = Cells.from(words[first + 1]);
    return ByteSearch.matches(bytes, from, from + GATEWAY_BYTES.length, GATEWAY_BYTES);
  }
}
