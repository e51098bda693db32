package dev.flowlake.format.content;

import dev.flowlake.storage.BlockInputStream;
import dev.flowlake.storage.Tasks;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.Future;

/** Reads a stream's next block on another thread, so that one core unpacks while one parses. */
final class ReadAhead extends BlockInputStream {
  private static final int BLOCK_BYTES = 1 << 20;

  private final InputStream source;
  private ByteBuffer current = ByteBuffer.allocate(BLOCK_BYTES).flip();
  private Future<ByteBuffer> next;

  ReadAhead(InputStream source) {
    this.source = source;
    this.next = fill(new byte[BLOCK_BYTES]);
  }

  private Future<ByteBuffer> fill(byte[] block) {
    return Tasks.start(() -> ByteBuffer.wrap(block, 0, source.readNBytes(block, 0, block.length)));
  }

  @Override
  public int read(byte[] into, int from, int most) throws IOException {
    if (!current.hasRemaining() && most > 0) {
      ByteBuffer filled = Tasks.await(next);
      if (!filled.hasRemaining()) {
        return -1;
      }
      next = fill(current.array());
      current = filled;
    }
    int count = Math.min(most, current.remaining());
    current.get(into, from, count);
    return count;
  }

  /** Waits for the block that is under way, since a stream cannot be closed while it is read. */
  @Override
  public void close() throws IOException {
    try (source) {
      Tasks.await(next);
    } catch (IOException beyondWhatWasRead) {
      // Whoever needs those bytes hears of it from read.
    }
  }
}
