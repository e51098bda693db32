package dev.flowlake.storage;

import java.io.IOException;
import java.io.OutputStream;
import org.apache.beam.sdk.annotations.Internal;

/** A file being written. Closing it before {@link #publish} throws away what was written. */
@Internal
public abstract class NewFile extends OutputStream {
  /** A file that is stored nowhere: its bytes go to this stream as they come. */
  public static NewFile into(OutputStream out) {
    return new NewFile() {
      @Override
      public void write(byte[] bytes, int from, int length) throws IOException {
        out.write(bytes, from, length);
      }

      @Override
      public void publish() throws IOException {
        out.flush();
      }
    };
  }

  /** Makes the file durable and visible. */
  public abstract void publish() throws IOException;

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public abstract void write(byte[] bytes, int from, int length) throws IOException;
}
