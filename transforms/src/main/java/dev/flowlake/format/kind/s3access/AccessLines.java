package dev.flowlake.format.kind.s3access;

import dev.flowlake.format.container.text.LineParser;
import dev.flowlake.format.content.ByteSearch;
import dev.flowlake.format.content.Lines;
import dev.flowlake.format.content.Utf8;
import dev.flowlake.format.rows.Cells;
import dev.flowlake.format.rows.Rows;
import java.io.IOException;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Cuts the lines of an access log. S3 escapes neither the quotes in its quoted fields nor the
 * spaces in a requester, so each such field ends where what must follow it begins.
 */
final class AccessLines extends LineParser {
  private static final long NONE = -1;

  /** The cells of the oldest format: its 18 fields, and the raw key. */
  private static final int FEWEST = 19;

  /** Room for fields that AWS may add. A line with more is damaged, and must not become columns. */
  private static final int MOST = 41;

  /** The status, the error code and four numbers. */
  private static final int AFTER_URI = 6;

  private static final Pattern ANOTHER_RECORD =
      Pattern.compile(" \\[\\d\\d/\\w{3}/\\d{4}:[^]]{14}] \\S+ \\S+ \\S+ [A-Z3]+\\.");

  private final long[] found = new long[MOST + 1];
  private int count;
  private int width = AccessFields.KNOWN.size();
  private byte[] bytes = {};
  private int at;
  private int end;

  AccessLines(Rows rows) throws IOException {
    super(rows);
    rows.use(AccessFields.KNOWN);
  }

  @Override
  protected void parse(byte[] line, int from, int to, long number) throws IOException {
    bytes = line;
    at = from;
    end = to;
    count = 0;
    if (ByteSearch.indexOf(line, from, to, (byte) ' ') == to
        || ByteSearch.indexOf(line, from, to, (byte) '\t')
            < ByteSearch.indexOf(line, from, to, (byte) '[')) {
      rows.reject(number, from, to, "the line does not have fields between spaces");
      return;
    }
    String fault = split();
    if (fault != null) {
      rows.reject(number, from, to, fault);
      return;
    }
    if (count > width) {
      width = count;
      rows.use(AccessFields.layout(width));
    }
    System.arraycopy(found, 0, rows.cells(), rows.firstCell(), count);
    Arrays.fill(rows.cells(), rows.firstCell() + count, rows.firstCell() + width, Cells.ABSENT);
    rows.add(number, from, to);
  }

  /** Fills {@link #found}, or gives the reason why it cannot. */
  private @Nullable String split() {
    add(word());
    add(word());
    if (!takeTime()) {
      return "time, the third field, is not in brackets";
    }
    // A lost line end would otherwise hide the next record in one of this one's fields.
    if (ByteSearch.indexOf(bytes, at, end, (byte) '[') < end
        && ANOTHER_RECORD.matcher(Utf8.decode(bytes, at, end)).find()) {
      return "the line holds the start of another record";
    }
    add(word());
    if (!takeRequest()) {
      return "the line has no operation, or no key and request_uri after it";
    }
    if (!takeUri()) {
      return "request_uri does not end before an http_status and its numbers";
    }
    for (int field = 0; field < AFTER_URI; field++) {
      add(word());
    }
    if (!takeRefererAndAgent()) {
      return "referer and user_agent are not each a dash or in quotes";
    }
    for (long word; count < found.length && (word = word()) != NONE; ) {
      add(word);
    }
    if (count > MOST) {
      return "the line has over 40 fields";
    }
    return count < FEWEST ? "the line ends before version_id, its 18th field" : null;
  }

  private boolean takeTime() {
    skipSpaces();
    int close = ByteSearch.indexOf(bytes, at, end, (byte) ']');
    if (close == end || bytes[at] != '[') {
      return false;
    }
    add(Cells.of(at + 1, close));
    at = close + 1;
    return true;
  }

  /** Takes the requester, the request's id, the operation and the key. */
  private boolean takeRequest() {
    long requester = word();
    long id = word();
    long operation = word();
    while (operation != NONE && !isOperation(operation)) {
      requester = Cells.of(Cells.from(requester), Cells.to(id));
      id = operation;
      operation = word();
    }
    long key = word();
    while (key != NONE && skipSpaces() && bytes[at] != '"' && !isBareUri()) {
      key = Cells.of(Cells.from(key), Cells.to(word()));
    }
    if (key == NONE || at == end) {
      return false;
    }
    add(requester);
    add(id);
    add(operation);
    boolean plain = ObjectKeys.isPlain(bytes, Cells.from(key), Cells.to(key));
    add(plain ? key : Cells.of(Cells.from(operation), Cells.to(key)));
    add(key);
    return true;
  }

  /** Two or more capitals or digits, a dot and a capital, as in {@code S3.EXPIRE.OBJECT}. */
  private boolean isOperation(long word) {
    int from = Cells.from(word);
    int dot = from;
    while (isCapital(bytes[dot]) || (dot > from && ByteSearch.isDigit(bytes[dot]))) {
      dot++;
    }
    return dot - from >= 2 && bytes[dot] == '.' && isCapital(bytes[dot + 1]);
  }

  private boolean isBareUri() {
    return isDash(at) && statusFollows(at + 1);
  }

  private boolean takeUri() {
    if (bytes[at] != '"') {
      add(word());
      return true;
    }
    int last = -1;
    int close = at;
    for (int quotes = 1;
        (close = ByteSearch.indexOf(bytes, close + 1, end, (byte) '"')) < end;
        quotes++) {
      if (statusFollows(close + 1)) {
        return takeQuoted(close);
      }
      last = quotes == 1 && close + 1 < end && bytes[close + 1] == ' ' ? close : last;
    }
    // One of the numbers is bad here, and the reader of that field will name it.
    return last >= 0 && takeQuoted(last);
  }

  private boolean statusFollows(int from) {
    int held = at;
    at = from;
    boolean follows = from < end && bytes[from] == ' ';
    for (int field = 0; follows && field < AFTER_URI; field++) {
      long word = word();
      follows =
          word != NONE
              && (field == 1
                  || isDash(Cells.from(word))
                  || ByteSearch.isDigit(bytes[Cells.from(word)]));
    }
    at = held;
    return follows;
  }

  /** No later field has a quote, so the last quote of the line ends these two. */
  private boolean takeRefererAndAgent() {
    if (!skipSpaces()) {
      return false;
    }
    int last = at;
    int between = -1;
    for (int quote = at; (quote = ByteSearch.indexOf(bytes, quote + 1, end, (byte) '"')) < end; ) {
      if (between < 0 && last > at && quote > last + 1 && Lines.isBlank(bytes, last + 1, quote)) {
        between = last;
      }
      last = quote;
    }
    return takeDashOrQuoted(between < 0 ? last : between) && takeDashOrQuoted(last);
  }

  private boolean takeDashOrQuoted(int close) {
    if (skipSpaces() && isDash(at)) {
      add(word());
      return true;
    }
    return at < close && bytes[at] == '"' && takeQuoted(close);
  }

  private boolean takeQuoted(int close) {
    add(Cells.of(at + 1, close));
    at = close + 1;
    return at == end || bytes[at] == ' ';
  }

  private long word() {
    if (!skipSpaces()) {
      return NONE;
    }
    int from = at;
    at = ByteSearch.indexOf(bytes, at, end, (byte) ' ');
    return Cells.of(from, at);
  }

  /** Gives whether the line goes on. */
  private boolean skipSpaces() {
    while (at < end && Lines.isBlank(bytes[at])) {
      at++;
    }
    return at < end;
  }

  private boolean isDash(int place) {
    return bytes[place] == '-' && (place + 1 == end || bytes[place + 1] == ' ');
  }

  private void add(long cell) {
    found[count++] = cell;
  }

  private static boolean isCapital(byte value) {
    return value >= 'A' && value <= 'Z';
  }
}
