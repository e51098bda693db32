package dev.flowlake.cli.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.report.Report;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeNotTableException;
import dev.flowlake.table.Table;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.apache.beam.sdk.annotations.Internal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = "Write one HTML page of traffic, top talkers, rejected flows, ports and ingest.")
@Internal
public final class ReportCommand implements Callable<Integer> {
  @Parameters(paramLabel = "TABLE|LAKE", description = "A local folder or s3://BUCKET/PREFIX.")
  private String location;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE.html",
      description = "A local file or s3://BUCKET/KEY.")
  private String file;

  @Mixin private PeriodOptions period;
  @Mixin private DownloadOptions download;
  @Mixin private AwsOptions aws;
  @Mixin private Output output;

  @Override
  public Integer call() throws IOException {
    period.check(output);
    String target = Locations.canonical(file);
    if (!Locations.isS3(target) && Files.isDirectory(Path.of(target))) {
      throw output.wrongUsage("--out names a folder. Name a file, such as report.html.");
    }
    Table table = aws.tableToRead(location);
    Map<String, Object> summary = new LinkedHashMap<>();
    summary.put("location", target);
    Report report;
    try {
      Report.Part part = part(table);
      report = Report.ofTable(table.location(), part);
      summary.put("version", part.version());
    } catch (LakeNotTableException lake) {
      report =
          Report.ofLake(table.location(), parts(new LakeFolder(table.location()), lake.tables()));
      Map<String, Object> tables = new LinkedHashMap<>();
      report
          .tables()
          .forEach(
              part ->
                  tables.put(
                      part.name(),
                      new TreeMap<>(Map.of("version", part.version(), "rows", part.rows()))));
      summary.put("tables", tables);
    }
    try {
      table.storage().write(target, report.html().getBytes(UTF_8));
    } catch (FileSystemException refused) {
      throw new FlowlakeException(
          "Cannot write %s. Give --out a file in a folder that you may write to.".formatted(target),
          refused);
    }
    summary.put("rows", report.rows());
    output.summary(
        summary, String.format(Locale.ROOT, "Wrote %s, on %,d rows.", target, report.rows()));
    return 0;
  }

  private Report.Part part(Table table) throws IOException {
    return Report.Part.of(table, period.since, period.until, download.mostBytes);
  }

  private List<Report.Part> parts(LakeFolder lake, List<String> names) throws IOException {
    List<Report.Part> parts = new ArrayList<>();
    for (String name : names) {
      Table table = aws.tableToRead(lake.tableLocation(name));
      if (!name.equals(LakeFolder.OTHER_FILES) && table.hasBegun()) {
        parts.add(part(table));
      }
    }
    return parts;
  }
}
