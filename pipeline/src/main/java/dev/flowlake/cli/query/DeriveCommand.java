package dev.flowlake.cli.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.flowlake.cli.ingest.StopSignal;
import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.options.ConfigFile;
import dev.flowlake.cli.options.FollowOptions;
import dev.flowlake.cli.options.RunnerOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.ProgressBar;
import dev.flowlake.delta.DeltaPreload;
import dev.flowlake.derive.Derivation;
import dev.flowlake.derive.DeriveJob;
import dev.flowlake.derive.DeriveSummary;
import dev.flowlake.derive.WindowQuery;
import dev.flowlake.derive.Windows;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.run.RunStatus;
import dev.flowlake.runner.Runner;
import dev.flowlake.sql.NamedTable;
import dev.flowlake.storage.Locations;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code flowlake derive}. */
@Command(description = "Keep a table of a query's results on each window of another table.")
@Internal
public final class DeriveCommand implements Callable<Integer> {
  private static final int LONGEST_QUERY = 1 << 20;

  @Parameters(paramLabel = "SOURCE", description = "The table whose rows the query sees as logs.")
  private String source;

  @Option(
      names = "--table",
      required = true,
      paramLabel = "TABLE",
      description = "The folder of the results. It is made if need be.")
  private String table;

  @Option(names = "--query", paramLabel = "SQL", description = "One SELECT, in DuckDB's dialect.")
  private @Nullable String query;

  @Option(names = "--query-file", paramLabel = "FILE", description = "A local file with the query.")
  private @Nullable Path queryFile;

  @Option(
      names = "--window",
      required = true,
      paramLabel = "10m",
      description = "How much event time the query sees at once.")
  private Duration window;

  @Option(
      names = "--slide",
      paramLabel = "5m",
      description = "How often a window starts. Default: where the last one ends.")
  private @Nullable Duration slide;

  @Option(
      names = "--with",
      paramLabel = "NAME=TABLE",
      description = "Another table, which the query sees whole under this name.")
  private List<String> with = new ArrayList<>();

  @Option(names = "--rebuild", description = "Compute every window again, as for a changed query.")
  private boolean rebuild;

  @Mixin private FollowOptions follow;
  @Mixin private RunnerOptions runner;
  @Mixin private AwsOptions aws;
  @Mixin ConfigFile config;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    follow.check(output);
    Derivation derivation =
        Derivation.of(
            Locations.canonical(table),
            new WindowQuery("derive", Locations.canonical(source), sql(), windows(), joined()));
    DeltaPreload.start();
    PipelineOptions options = aws.applyTo(runner.options(Runner.Mode.BOUNDED));
    RunStatus status = RunStatus.of(options);
    status.onWarning(output::warn);
    DeriveJob job = new DeriveJob(derivation, options);
    job.setCommitInterval(follow.commitInterval());
    if (rebuild) {
      job.rebuild();
    }
    return follow.watches() ? watch(job, status) : runOnce(job, status);
  }

  private int runOnce(DeriveJob job, RunStatus status) throws IOException {
    DeriveSummary summary;
    try (ProgressBar unused = ProgressBar.show(output.err(), status)) {
      summary = job.catchUp();
    }
    print(summary);
    summary.failures().values().forEach(this::warnOfFailedWindows);
    return summary.failures().isEmpty() ? 0 : Output.PARTLY_FAILED;
  }

  private int watch(DeriveJob job, RunStatus status) throws IOException {
    Set<String> told = new HashSet<>();
    try (StopSignal unused = new StopSignal(status, output, () -> {})) {
      output.note(
          "Watching %s. Stop at any time; the next start goes on from the table."
              .formatted(source));
      job.watch(
          follow.poll(),
          summary -> {
            told.retainAll(summary.failures().values());
            summary.failures().values().stream()
                .filter(told::add)
                .forEach(this::warnOfFailedWindows);
          });
    }
    return 0;
  }

  private void print(DeriveSummary summary) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("table", table);
    fields.put("version", summary.version());
    fields.put("windows", summary.windows());
    fields.put("rows", summary.rows());
    fields.put("failures", List.copyOf(summary.failures().values()));
    output.summary(
        fields,
        String.format(
            Locale.ROOT,
            "Computed %,d %s, with %,d %s. %s is at version %d.",
            summary.windows(),
            summary.windows() == 1 ? "window" : "windows",
            summary.rows(),
            summary.rows() == 1 ? "row" : "rows",
            table,
            summary.version()));
  }

  private void warnOfFailedWindows(String failure) {
    output.warn(
        failure
            + "\nA window that fails keeps the rows that it had, and is tried again. If the query is at fault, correct it and add --rebuild.");
  }

  private Windows windows() {
    try {
      return Windows.of(window, requireNonNullElse(slide, window));
    } catch (IllegalArgumentException invalid) {
      throw output.wrongUsage(String.valueOf(invalid.getMessage()));
    }
  }

  private Map<String, String> joined() {
    Map<String, String> tables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String pair : with) {
      String[] parts = pair.split("=", 2);
      if (parts.length < 2
          || !parts[0].matches("[A-Za-z_]\\w*")
          || parts[0].equalsIgnoreCase(NamedTable.LOGS)
          || tables.put(parts[0], Locations.canonical(parts[1])) != null) {
        throw output.wrongUsage(
            "Write --with NAME=TABLE, with a plain name that is not logs and is used once.");
      }
    }
    return tables;
  }

  private String sql() {
    if ((query == null) == (queryFile == null)) {
      throw output.wrongUsage("Give either --query SQL or --query-file FILE.");
    }
    String sql = query != null ? query : read(requireNonNull(queryFile));
    if (sql.isBlank()) {
      throw output.wrongUsage("The query is empty. Try \"SELECT count(*) AS n FROM logs\".");
    }
    return sql;
  }

  private static String read(Path file) {
    try (BOMInputStream in =
        BOMInputStream.builder()
            .setPath(file)
            .setByteOrderMarks(ByteOrderMark.UTF_8, ByteOrderMark.UTF_16LE, ByteOrderMark.UTF_16BE)
            .get()) {
      Charset charset = in.hasBOM() ? Charset.forName(in.getBOMCharsetName()) : UTF_8;
      byte[] bytes = in.readNBytes(LONGEST_QUERY + 1);
      if (bytes.length > LONGEST_QUERY) {
        throw new FlowlakeException(
            "Cannot read %s: it is over 1 MB. Give --query-file a file with one query."
                .formatted(file));
      }
      return charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException otherEncoding) {
      throw new FlowlakeException(
          "Cannot read %s: it is not UTF-8 text. Save it as UTF-8.".formatted(file), otherEncoding);
    } catch (IOException failure) {
      throw new FlowlakeException(
          "Cannot read %s. Give --query-file a local file that exists.".formatted(file), failure);
    }
  }
}
