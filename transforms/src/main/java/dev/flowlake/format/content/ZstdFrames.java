package dev.flowlake.format.content;

import com.github.luben.zstd.ZstdDecompressCtx;
import dev.flowlake.storage.BlockInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;

/**
 * Unpacks zstd. The library's own stream takes a cut frame after a whole one for the file's end.
 */
final class ZstdFrames extends BlockInputStream {
  private static final int BUFFER_BYTES = 1 << 16;

  private final ReadableByteChannel source;
  private final ZstdDecompressCtx context = new ZstdDecompressCtx();
  private final ByteBuffer packed = ByteBuffer.allocateDirect(BUFFER_BYTES).flip();
  private final ByteBuffer unpacked = ByteBuffer.allocateDirect(BUFFER_BYTES).flip();
  private boolean betweenFrames = true;

  ZstdFrames(InputStream source) {
    this.source = Channels.newChannel(source);
  }

  @Override
  public int read(byte[] into, int from, int most) throws IOException {
    while (!unpacked.hasRemaining()) {
      boolean ended = !packed.hasRemaining() && !refill();
      if (ended && betweenFrames) {
        return -1;
      }
      betweenFrames = context.decompressDirectByteBufferStream(unpacked.clear(), packed);
      if (!unpacked.flip().hasRemaining() && ended && !betweenFrames) {
        throw new EOFException();
      }
    }
    int count = Math.min(most, unpacked.remaining());
    unpacked.get(into, from, count);
    return count;
  }

  private boolean refill() throws IOException {
    int count = source.read(packed.clear());
    packed.flip();
    return count >= 0;
  }

  @Override
  public void close() throws IOException {
    try (source) {
      context.close();
    }
  }
}
