package dev.flowlake.format.content;

import com.fulcrumgenomics.jlibdeflate.DecompressionResult;
import com.fulcrumgenomics.jlibdeflate.LibdeflateDecompressor;
import com.fulcrumgenomics.jlibdeflate.LibdeflateException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Inflates a gzip file in one call of libdeflate, which is far faster than zlib but cannot stream.
 */
final class WholeGzip {
  /** The most text to hold for one file, so that all cores together take a third of the heap. */
  private static final long LIMIT =
      Math.min(
          128 << 20,
          Runtime.getRuntime().maxMemory() / 3 / Runtime.getRuntime().availableProcessors());

  /** Deflate packs no tighter, so a greater size in a trailer is damage. */
  private static final long BEST_RATIO = 1032;

  private static final int SMALLEST = 18;

  private static volatile boolean loadable = true;

  private WholeGzip() {}

  static boolean suits(long size) {
    return loadable && size >= SMALLEST && size <= LIMIT / 4;
  }

  /**
   * A file that is large, damaged or of several members is left to the streaming inflater, which
   * says what is wrong with it.
   */
  static InputStream open(InputStream stored, int size, Workspace workspace) throws IOException {
    byte[] packed = workspace.packed(size);
    int length;
    try (stored) {
      length = stored.readNBytes(packed, 0, size);
      // A store checks at the end of a file that it has not changed. One byte is tried first,
      // since transferTo would allocate 8 KB for every file.
      if (stored.read() >= 0) {
        stored.transferTo(OutputStream.nullOutputStream());
      }
    }
    long promised =
        Integer.toUnsignedLong(
            ByteBuffer.wrap(packed).order(ByteOrder.LITTLE_ENDIAN).getInt(size - Integer.BYTES));
    if (length == size && promised <= Math.min(LIMIT, size * BEST_RATIO)) {
      byte[] text = workspace.unpacked((int) promised);
      if (inflate(packed, size, text, (int) promised)) {
        return new ByteArrayInputStream(text, 0, (int) promised);
      }
    }
    return Compression.streaming("gzip", new ByteArrayInputStream(packed, 0, length), size);
  }

  private static boolean inflate(byte[] packed, int size, byte[] text, int promised) {
    try (LibdeflateDecompressor inflater = new LibdeflateDecompressor()) {
      DecompressionResult result = inflater.gzipDecompressEx(packed, 0, size, text, 0, promised);
      return result.inputBytesConsumed() == size && result.outputBytesProduced() == promised;
    } catch (LibdeflateException joinedOrDamaged) {
      return false;
    } catch (LinkageError noNativeLibrary) {
      loadable = false;
      return false;
    }
  }
}
