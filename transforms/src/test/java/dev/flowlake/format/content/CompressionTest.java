package dev.flowlake.format.content;

import static dev.flowlake.format.Logs.gzip;
import static dev.flowlake.format.Logs.join;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import dev.flowlake.format.Logs;
import dev.flowlake.format.Parse;
import dev.flowlake.records.Decoded;
import dev.flowlake.records.Recipe;
import dev.flowlake.records.Stage;
import dev.flowlake.storage.BlockInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CompressionTest {
  private static final byte[] TEXT =
      (Logs.HEADER + "\n" + (Logs.FLOW + "\n").repeat(3)).getBytes(UTF_8);

  @TempDir Path folder;

  private static byte[] pack(String codec, byte[] content) throws IOException {
    if (!codec.equals("bzip2")) {
      return codec.equals("gzip") ? gzip(content) : Zstd.compress(content);
    }
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new BZip2CompressorOutputStream(packed, 1)) {
      out.write(content);
    }
    return packed.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "zstd", "bzip2"})
  void aCodecIsFoundByContentAloneJoinedOrNested(String codec) throws IOException {
    Logs logs = new Logs(folder);
    byte[] once = pack(codec, TEXT);

    assertThat(logs.read(once).rows()).hasSize(3);
    assertThat(logs.read(join(once, once)).rows()).hasSize(6);
    assertThat(logs.read(gzip(pack(codec, join(once, once)))).rows()).hasSize(6);
    assertThat(logs.read(gzip(gzip(gzip(once)))).failures().get(0)).contains("over 3 deep");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "zstd", "bzip2"})
  void aFileCutAnywhereFails(String codec) throws IOException {
    byte[] once = pack(codec, TEXT);
    byte[] twice = join(once, once);

    for (int length = 1; length < twice.length; length++) {
      if (length != once.length) {
        assertThat(new Logs(folder).read(Arrays.copyOf(twice, length)).failures())
            .as("cut at %d of %d", length, once.length)
            .hasSize(1);
      }
    }
    assertThat(new Logs(folder).read(Arrays.copyOf(once, once.length / 2)).failures().get(0))
        .startsWith("the " + codec + " data ends early");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "zstd", "bzip2"})
  void textLongerThanAnyBufferComesWhole(String codec) throws IOException {
    String lines =
        new Random(1)
            .longs(30_000, 0, Long.MAX_VALUE)
            .mapToObj(Long::toString)
            .collect(joining("\n", "bytes\n", "\n"));
    byte[] once = pack(codec, lines.getBytes(UTF_8));

    assertThat(new Logs(folder).read(join(once, once)).rows()).hasSize(60_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "zstd"})
  void aFileThatAnotherThreadUnpacksComesInOrderOrFails(String codec) throws IOException {
    List<Long> numbers = new Random(1).longs(140_000, 0, Long.MAX_VALUE).boxed().toList();
    String lines = numbers.stream().map(String::valueOf).collect(joining("\n", "bytes\n", "\n"));
    byte[] once = pack(codec, lines.getBytes(UTF_8));
    byte[] twice = join(once, once);

    assertThat(twice).hasSizeGreaterThan((int) Compression.READ_AHEAD_BYTES + 1000);
    assertThat(new Logs(folder).read(twice).column("bytes"))
        .isEqualTo(Stream.of(numbers, numbers).flatMap(List::stream).toList());
    assertThat(new Logs(folder).read(Arrays.copyOf(twice, twice.length - 1000)).failures().get(0))
        .startsWith("the " + codec + " data ends early");
  }

  @Test
  void aFatalErrorOfTheUnpackingThreadStaysWhatItIs() {
    OutOfMemoryError exhausted = new OutOfMemoryError();
    InputStream failing =
        new BlockInputStream() {
          @Override
          public int read(byte[] into, int from, int most) {
            throw exhausted;
          }
        };

    assertThatThrownBy(
            () -> {
              try (InputStream in = new ReadAhead(failing)) {
                in.readAllBytes();
              }
            })
        .isSameAs(exhausted);
  }

  @Test
  void aWorkerThatIsStoppedDoesNotBlameItsFile() throws IOException {
    Stage stopped =
        context ->
            (batch, file) -> {
              Thread.currentThread().interrupt();
              throw new InterruptedIOException();
            };
    Recipe recipe = Logs.recipe(Parse.logs()).then(stopped);
    Path file = new Logs(folder).write("log", TEXT);

    try {
      assertThatThrownBy(() -> Decoded.of(recipe, file)).isInstanceOf(InterruptedIOException.class);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  void damageInsideGzipOrAfterItFailsTheFile() throws IOException {
    byte[] flipped = gzip(TEXT);
    flipped[flipped.length - 6] ^= 1;

    for (byte[] content : List.of(flipped, join(gzip(TEXT), TEXT))) {
      assertThat(new Logs(folder).read(content).failures().get(0)).contains("gzip data is damaged");
    }
  }

  @Test
  void theNameOfAFileSaysNothing() throws IOException {
    assertThat(Logs.read(new Logs(folder).write("a.parquet.gz", TEXT)).rows()).hasSize(3);
  }

  @Test
  void whatIsNoLogFailsWithItsCause() throws IOException {
    Logs logs = new Logs(folder);
    byte[] noise = new byte[3000];
    new Random(1).nextBytes(noise);

    assertThat(logs.read("PK\3\4").failures().get(0)).contains("zip");
    assertThat(logs.read(noise).failures().get(0)).contains("unknown");
    assertThat(logs.read("# Notes", "These are logs, mostly.", "Ask us", "first").failures().get(0))
        .contains("unknown");
    assertThat(logs.read("Hello there, this is not a log.").failures().get(0)).contains("unknown");
  }
}
