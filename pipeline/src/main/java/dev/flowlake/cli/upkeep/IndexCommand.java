package dev.flowlake.cli.upkeep;

import dev.flowlake.cli.lake.TableOrLake;
import dev.flowlake.cli.lake.TableWork;
import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.options.Quantities;
import dev.flowlake.cli.output.LakeOutput;
import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.TableOutput;
import dev.flowlake.index.Segments;
import dev.flowlake.maintenance.index.UpdateIndex;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableProperties;
import java.io.IOException;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description =
        "Bring the address index up to date, so that searches read only the files that match.")
@Internal
public final class IndexCommand implements Callable<Integer>, TableWork {

  @Parameters(
      paramLabel = "TABLE",
      description = "A table or a lake: a local folder or s3://BUCKET/PREFIX.")
  private String table;

  @Option(names = "--from", paramLabel = "DATE", description = "The first day to work on.")
  private @Nullable LocalDate from;

  @Option(names = "--to", paramLabel = "DATE", description = "The last day to work on.")
  private @Nullable LocalDate to;

  @Option(names = "--check", description = "Read the whole index, and make any damaged part again.")
  private boolean checks;

  @Mixin private AwsOptions aws;
  @Mixin private Output output;

  private boolean leftFilesOut;

  @Override
  public Integer call() throws IOException {
    if (from != null && to != null && from.isAfter(to)) {
      throw output.wrongUsage("--from is after --to.");
    }
    new TableOrLake(table, aws.options(), output).run(this);
    return leftFilesOut ? Output.PARTLY_FAILED : 0;
  }

  private boolean isChosen(String day) {
    return (from == null || day.compareTo(from.toString()) >= 0)
        && (to == null || day.compareTo(to.toString()) <= 0);
  }

  @Override
  public void run(Table opened, TableOutput out) throws IOException {
    boolean hasAddresses =
        !Segments.addressColumns(TableProperties.shape(opened.snapshot())).isEmpty();
    UpdateIndex.Summary done = UpdateIndex.ofDays(opened, this::isChosen, checks);
    warnOfUnreadable(done, out);
    leftFilesOut |= !done.unreadable().isEmpty();
    Map<String, Object> summary = new LinkedHashMap<>();
    summary.put("files_indexed", done.filesIndexed());
    summary.put("files_failed", done.unreadable().size());
    summary.put("segments_written", done.segmentsWritten());
    summary.put("segments_deleted", done.segmentsDeleted());
    summary.put("segments", done.segments());
    summary.put("bytes", done.bytes());
    summary.put("version", done.version());
    out.summary(
        summary,
        hasAddresses
            ? String.format(
                Locale.ROOT,
                "Indexed %,d new files. The index has %,d segments (%s).",
                done.filesIndexed(),
                done.segments(),
                Quantities.bytes(done.bytes()))
            : "Nothing to index: no column holds addresses.");
  }

  static void warnOfUnreadable(UpdateIndex.Summary done, TableOutput out) {
    if (!done.unreadable().isEmpty()) {
      out.warn(
          String.format(
              Locale.ROOT,
              "%,d files are left out of the address index. The first: %s",
              done.unreadable().size(),
              done.unreadable().get(0)));
    }
  }

  @Override
  public void finishLake(LakeOutput lake) {
    lake.printTotals();
  }
}
