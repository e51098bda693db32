package dev.flowlake.bench;

import dev.flowlake.batch.Batch;
import dev.flowlake.format.Parse;
import dev.flowlake.format.content.Content;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.records.Demands;
import dev.flowlake.storage.NewFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.zip.GZIPInputStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** JMH benchmarks of what each default-format line goes through, on one thread. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(HotPath.LINES)
public class HotPath {
  static final int LINES = 250_000;

  private final byte[] gzip;
  private final byte[] text;
  private final List<Batch> batches;

  public HotPath() {
    try {
      gzip = Files.readAllBytes(Path.of(System.getProperty("flowlake.file")));
      text = new GZIPInputStream(new ByteArrayInputStream(gzip)).readAllBytes();
      batches = decode(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void measure(Workbench bench) throws Exception {
    TimeValue iteration = TimeValue.milliseconds(bench.scaled(2000));
    Runner jmh =
        new Runner(
            new OptionsBuilder()
                .include(HotPath.class.getName())
                .jvmArgsAppend(
                    "-XX:+UseParallelGC", "-Dflowlake.file=" + bench.logs(1, LINES).files().get(0))
                .forks(bench.runs)
                .warmupTime(iteration)
                .measurementTime(iteration)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build());
    for (RunResult result : jmh.run()) {
      String name =
          "%s: ns a line, give or take %.0f"
              .formatted(
                  result.getPrimaryResult().getLabel(), result.getPrimaryResult().getScoreError());
      bench.note(name, result.getPrimaryResult().getScore());
    }
  }

  @Benchmark
  public long inflate() throws IOException {
    try (Content content = Content.open(new FileInMemory(gzip))) {
      return content.stream().transferTo(OutputStream.nullOutputStream());
    }
  }

  @Benchmark
  public List<Batch> parse() throws IOException {
    return decode(text);
  }

  @Benchmark
  public long encode() throws IOException {
    try (BatchWriter writer = new BatchWriter(NewFile.into(OutputStream.nullOutputStream()))) {
      for (Batch batch : batches) {
        writer.write(batch);
      }
      return writer.finish().size();
    }
  }

  private static List<Batch> decode(byte[] content) throws IOException {
    FileInMemory file = new FileInMemory(content);
    Parse.logs().decoder().open(Demands.NONE).decode(file);
    Workbench.requireRows("The parsed file", LINES, file.rows());
    return file.batches;
  }
}
