package dev.flowlake.format.content;

import dev.flowlake.storage.BlockInputStream;
import dev.flowlake.storage.UnreadableFileException;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import org.apache.commons.compress.archivers.sevenz.SevenZFile;
import org.apache.commons.compress.archivers.zip.ZipArchiveInputStream;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.jspecify.annotations.Nullable;

/** Takes off gzip, zstd and bzip2, which it knows by their first bytes. */
final class Compression {
  private static final int MAX_LAYERS = 3;
  private static final int MAGIC_BYTES = 12;
  private static final int BUFFER_BYTES = 1 << 16;

  /** A smaller file is done too soon for a second thread to pay. */
  static final long READ_AHEAD_BYTES = 2 << 20;

  record Unpacked(InputStream stream, int layers) {}

  private Compression() {}

  static Unpacked unpack(InputStream stored, long size, Workspace workspace) throws IOException {
    InputStream stream = stored;
    try {
      for (int layers = 0; ; layers++) {
        byte[] magic = stream.readNBytes(MAGIC_BYTES);
        stream = new ReplayedStream(magic, stream);
        String codec = codec(magic);
        if (codec == null) {
          return new Unpacked(stream, layers);
        }
        if (layers == MAX_LAYERS) {
          throw new UnreadableFileException(
              "it is compressed over %d deep. Unpack it first.".formatted(MAX_LAYERS));
        }
        stream =
            layers == 0 && codec.equals("gzip") && WholeGzip.suits(size)
                ? WholeGzip.open(stream, (int) size, workspace)
                : streaming(codec, stream, size);
      }
    } catch (IOException | RuntimeException failure) {
      stream.close();
      throw failure;
    }
  }

  private static @Nullable String codec(byte[] magic) throws UnreadableFileException {
    // The library takes 20 ms to load, which a run on plain or gzipped text is spared.
    if (magic.length >= 2 && magic[0] == 0x1F && magic[1] == (byte) 0x8B) {
      return "gzip";
    }
    if (isPrintable(magic) && !(magic.length > 0 && magic[0] == 'B')) {
      return null;
    }
    String found;
    try {
      found = CompressorStreamFactory.detect(new ByteArrayInputStream(magic));
    } catch (CompressorException none) {
      if (ZipArchiveInputStream.matches(magic, magic.length)) {
        throw unsupported("a zip archive or a workbook");
      }
      if (SevenZFile.matches(magic, magic.length)) {
        throw unsupported("a 7-Zip archive");
      }
      return null;
    }
    return switch (found) {
      case CompressorStreamFactory.ZSTANDARD, CompressorStreamFactory.BZIP2 -> found;
      // Text that starts with x^ has the mark of this codec.
      case CompressorStreamFactory.DEFLATE -> null;
      default -> throw unsupported("compressed with " + found);
    };
  }

  /** Only bzip2 has a printable mark. */
  private static boolean isPrintable(byte[] magic) {
    for (byte value : magic) {
      if (value < ' ' && value != '\t') {
        return false;
      }
    }
    return true;
  }

  private static UnreadableFileException unsupported(String what) {
    return new UnreadableFileException(
        "it is %s. Save its logs as text, plain or with gzip, zstd or bzip2.".formatted(what));
  }

  static InputStream streaming(String codec, InputStream packed, long size) throws IOException {
    InputStream unpacked = explaining(codec, packed);
    return size < READ_AHEAD_BYTES ? unpacked : new ReadAhead(unpacked);
  }

  private static InputStream explaining(String codec, InputStream packed) throws IOException {
    InputStream unpacked;
    try {
      unpacked = Codecs.open(codec, new BufferedInputStream(packed, BUFFER_BYTES));
    } catch (IOException failure) {
      throw explain(codec, failure);
    }
    return new BlockInputStream() {
      @Override
      public int read(byte[] into, int from, int most) throws IOException {
        try {
          return unpacked.read(into, from, most);
        } catch (IOException | RuntimeException failure) {
          throw explain(codec, failure);
        }
      }

      @Override
      public void close() throws IOException {
        unpacked.close();
      }
    };
  }

  private static IOException explain(String codec, Exception failure) {
    if (failure instanceof UnreadableFileException explained) {
      return explained;
    }
    String detail = String.valueOf(failure.getMessage()).toLowerCase(Locale.ROOT);
    boolean cut =
        failure instanceof EOFException
            || detail.contains("truncated")
            || detail.contains("unexpected end");
    return new UnreadableFileException(
        cut
            ? "the %s data ends early. The upload may be unfinished; the next run will try it again."
                .formatted(codec)
            : "the %s data is damaged. Copy the file again; the next run will try it."
                .formatted(codec),
        failure);
  }

  /**
   * These are in a class of their own, so that a run which streams nothing does not load these
   * libraries.
   */
  private static final class Codecs {
    // The JDK's gzip stream takes damage between joined members for the end of the file. These
    // constructors are the ones that the older commons-compress of a Spark cluster has too.
    @SuppressWarnings("deprecation")
    static InputStream open(String codec, InputStream packed) throws IOException {
      return switch (codec) {
        case "gzip" -> new GzipCompressorInputStream(packed, true);
        case "zstd" -> new ZstdFrames(packed);
        default -> new BZip2CompressorInputStream(packed, true);
      };
    }
  }
}
