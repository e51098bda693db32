package dev.flowlake.format.content;

import dev.flowlake.records.Decoder;
import dev.flowlake.storage.UnreadableFileException;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * A file's bytes with the compression taken off. Text comes without a byte-order mark, as UTF-8.
 */
@Internal
public final class Content implements Closeable {
  private static final int HEAD_BYTES = 1 << 16;
  private static final int HEAD_LINES = 100;
  private static final byte[] PARQUET = {'P', 'A', 'R', '1'};

  /** Fewer NULs may be the start of a character of UTF-16 or UTF-32. */
  private static final int SHORTEST_HOLE = 4;

  private final Workspace workspace;
  private final InputStream stream;
  private final byte[] head;
  private final boolean packed;
  private @Nullable List<String> headLines;

  private Content(Workspace workspace, InputStream rest, byte[] head, boolean packed) {
    this.workspace = workspace;
    this.stream = new ReplayedStream(head, rest);
    this.head = head;
    this.packed = packed;
  }

  public static Content open(Decoder.Input input) throws IOException {
    long size = input.file().size();
    Workspace workspace = Workspace.borrow();
    InputStream stored = size == 0 ? InputStream.nullInputStream() : input.open(0, size);
    InputStream stream = stored;
    try {
      Compression.Unpacked unpacked = Compression.unpack(stored, size, workspace);
      stream = unpacked.stream();
      byte[] window = workspace.window();
      byte[] head = Arrays.copyOf(window, stream.readNBytes(window, 0, HEAD_BYTES));
      if (isParquet(head)) {
        return new Content(workspace, stream, head, unpacked.layers() > 0);
      }
      if (hole(head) >= SHORTEST_HOLE) {
        head = afterHole(head, stream);
      }
      InputStream whole = new ReplayedStream(head, stream);
      InputStream text = Utf8.of(head, whole);
      if (!text.equals(whole)) {
        stream = text;
        head = stream.readNBytes(HEAD_BYTES);
      }
      while (ByteSearch.hasByteOrderMark(head, 0, head.length)) {
        head = without(ByteSearch.BYTE_ORDER_MARK, head, stream);
      }
      if (CarriageReturns.endLines(head)) {
        stream = new CarriageReturns(new ReplayedStream(head, stream));
        head = stream.readNBytes(HEAD_BYTES);
      }
      return new Content(workspace, stream, head, unpacked.layers() > 0);
    } catch (IOException | RuntimeException failure) {
      stream.close();
      stored.close();
      workspace.giveBack();
      throw failure;
    }
  }

  /** The NULs that stand where the log was before logrotate's {@code copytruncate} emptied it. */
  private static int hole(byte[] head) {
    int end = 0;
    while (end < head.length && head[end] == 0) {
      end++;
    }
    return end;
  }

  private static byte[] afterHole(byte[] first, InputStream rest) throws IOException {
    byte[] head = first;
    while (hole(head) > 0) {
      head = without(hole(head), head, rest);
    }
    if (head.length == 0) {
      throw new UnreadableFileException(
          "it holds only NUL bytes. Copy the file again; the next run will try it.");
    }
    return head;
  }

  /** The head that follows these first bytes. */
  private static byte[] without(int count, byte[] head, InputStream rest) throws IOException {
    return new ReplayedStream(head, count, rest).readNBytes(HEAD_BYTES);
  }

  /** All the bytes, which can be read once. */
  public InputStream stream() {
    return stream;
  }

  /** The same bytes as one string for each line. */
  public TextLines textLines() {
    return new TextLines(lines());
  }

  /** The lines of {@link #head}, without the last if it is cut short. */
  public TextLines sampleLines() {
    int end = head.length;
    while (!isAllInHead() && end > 0 && head[end - 1] != '\n') {
      end--;
    }
    InputStream sample = new ByteArrayInputStream(head, 0, end == 0 ? head.length : end);
    return new TextLines(new Lines(sample, workspace.window()));
  }

  /** The same bytes as whole lines. */
  public Lines lines() {
    return new Lines(stream, workspace.window());
  }

  public boolean wasCompressed() {
    return packed;
  }

  public boolean isParquet() {
    return isParquet(head);
  }

  private static boolean isParquet(byte[] head) {
    return ByteSearch.matches(head, 0, Math.min(head.length, PARQUET.length), PARQUET);
  }

  /** Whether the file holds nothing but white space. */
  public boolean isBlank() {
    return isAllInHead() && firstCharacter() < 0;
  }

  /** Whether {@link #head} is the whole file. */
  public boolean isAllInHead() {
    return head.length < HEAD_BYTES;
  }

  /** The first byte that is not white space, or -1. */
  public int firstCharacter() {
    for (byte value : head) {
      if (!Lines.isBlank(value)) {
        return value & 0xFF;
      }
    }
    return -1;
  }

  /** The start of the text, for telling its format. */
  public String head() {
    return Utf8.decode(head, 0, head.length);
  }

  /** The first lines that are not blank, without their ends. The last may be cut short. */
  public List<String> headLines() {
    if (headLines == null) {
      headLines = firstLines(HEAD_LINES);
    }
    return headLines;
  }

  /** The first line that is not blank; empty if the head has none. */
  public String firstLine() {
    List<String> first = firstLines(1);
    return first.isEmpty() ? "" : first.get(0);
  }

  private List<String> firstLines(int most) {
    List<String> lines = new ArrayList<>();
    for (int from = 0; from < head.length && lines.size() < most; ) {
      int end = ByteSearch.indexOf(head, from, head.length, (byte) '\n');
      String line =
          Utf8.decode(head, Lines.start(head, from, end), Lines.withoutReturn(head, from, end));
      if (!line.isBlank()) {
        lines.add(line);
      }
      from = end + 1;
    }
    return lines;
  }

  @Override
  public void close() throws IOException {
    try {
      stream.close();
    } finally {
      workspace.giveBack();
    }
  }
}
