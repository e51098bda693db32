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
  private boolean isClosed;

  ReadAhead(InputStream source) {
    this.source = source;
    this.next = Tasks.start(() -> fill(new byte[BLOCK_BYTES]));
  }

  private synchronized ByteBuffer fill(byte[] block) throws IOException {
    return ByteBuffer.wrap(block, 0, isClosed ? 0 : source.readNBytes(block, 0, block.length));
  }

  @Override
  public int read(byte[] into, int from, int most) throws IOException {
    if (!current.hasRemaining() && most > 0) {
      ByteBuffer filled = Tasks.await(next);
      if (!filled.hasRemaining()) {
        return -1;
      }
      byte[] free = current.array();
      next = Tasks.start(() -> fill(free));
      current = filled;
    }
    int count = Math.min(most, current.remaining());
    current.get(into, from, count);
    return count;
  }

  /** Waits for the block that is under way, since a stream cannot be closed while it is read. */
  @Override
  public synchronized void close() throws IOException {
    isClosed = true;
    source.close();
  }
}
