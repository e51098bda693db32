package dev.flowlake.cli.ingest;

import static dev.flowlake.cli.output.Output.count;

import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.RowPrinter;
import dev.flowlake.cli.output.Terminal;
import dev.flowlake.job.DryRun;
import dev.flowlake.job.LakeSurvey;
import dev.flowlake.job.StreamDryRun;
import dev.flowlake.schema.Field;
import dev.flowlake.sink.Preview;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.table.LakeFolder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Prints what {@code ingest} would do, and gives its exit status. */
record DryRunReport(Output output) {
  int print(LakeSurvey survey) {
    survey.failures().forEach(failure -> output.warn(failure.failureMessage()));
    Map<String, Object> tables = new TreeMap<>();
    StringBuilder lines = new StringBuilder();
    long files = 0;
    long bytes = 0;
    long others = 0;
    for (Map.Entry<String, LakeSurvey.Share> each : survey.tables().entrySet()) {
      LakeSurvey.Share share = each.getValue();
      boolean passedOver = each.getKey().equals(LakeFolder.OTHER_FILES);
      if (passedOver) {
        others = share.files();
      } else {
        tables.put(
            each.getKey(),
            new TreeMap<>(
                Map.of(
                    "files_to_read",
                    share.files(),
                    "bytes",
                    share.bytes(),
                    "first_files",
                    List.of(share.first()))));
        files += share.files();
        bytes += share.bytes();
      }
      lines.append(
          "\n  %-18s  %s, such as %s"
              .formatted(
                  passedOver ? "(passed over)" : each.getKey(),
                  count(share.files(), "file"),
                  Terminal.printable(share.first())));
    }
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("files_to_read", files);
    fields.put("bytes", bytes);
    fields.put("files_skipped", survey.skipped());
    fields.put("files_passed_over", others);
    fields.put("files_failed", survey.failures().size());
    fields.put("tables", tables);
    output.summary(
        fields,
        "Would read %s (%,d bytes), and skip %,d read before.%s"
            .formatted(count(files, "file"), bytes, survey.skipped(), lines));
    return survey.failures().isEmpty() ? 0 : Output.PARTLY_FAILED;
  }

  int print(DryRun run) {
    Preview preview = run.preview();
    preview.failures().forEach(failure -> output.warn(failure.failureMessage()));
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("files_to_read", run.files());
    fields.put("bytes", run.bytes());
    fields.put("files_skipped", run.skipped());
    fields.put("files_failed", preview.failures().size());
    fields.put("first_files", run.first().stream().map(StoredFile::location).toList());
    StringBuilder text =
        new StringBuilder(
            "Would read %s (%,d bytes), and skip %,d read before."
                .formatted(count(run.files(), "file"), run.bytes(), run.skipped()));
    run.first().forEach(file -> text.append("\n  ").append(Terminal.printable(file.location())));
    text.append(run.files() > run.first().size() ? "\n  ..." : "");
    print(preview, fields, text.toString());
    return preview.failures().isEmpty() ? 0 : Output.PARTLY_FAILED;
  }

  int print(StreamDryRun run) {
    run.preview()
        .rejects()
        .forEach(
            reject ->
                output.warn(
                    Terminal.printable(
                        "A record would be rejected: %s.".formatted(reject.reason()))));
    print(
        run.preview(),
        new LinkedHashMap<>(Map.of("partitions_to_read", run.partitions())),
        "Would read %s.".formatted(count(run.partitions(), "partition")));
    return 0;
  }

  private void print(Preview preview, Map<String, Object> fields, String text) {
    List<Field> columns = preview.shape().schema().fields();
    fields.put(
        "schema",
        columns.stream()
            .map(field -> new TreeMap<>(Map.of("name", field.name(), "type", field.type())))
            .toList());
    fields.put("partition_by", preview.shape().partitionColumns());
    fields.put("sample", preview.rows());
    output.summary(fields, text);
    if (!output.isJson() && !columns.isEmpty()) {
      printColumns(columns, preview.rows().subList(0, Math.min(3, preview.rows().size())));
    }
  }

  /** One line for each column, since a table of logs is too wide the other way. */
  private void printColumns(List<Field> columns, List<Map<String, @Nullable Object>> rows) {
    List<String> heads = new ArrayList<>(List.of("column", "type"));
    IntStream.rangeClosed(1, rows.size()).forEach(row -> heads.add("row " + row));
    output.out().println();
    try (RowPrinter printer = output.list(RowPrinter.Format.TABLE, heads)) {
      for (Field column : columns) {
        List<@Nullable Object> cells = new ArrayList<>(List.of(column.name(), column.type()));
        rows.forEach(row -> cells.add(shortened(row.get(column.name()))));
        printer.row(cells);
      }
    }
  }

  private static @Nullable String shortened(@Nullable Object value) {
    String text = value == null ? null : RowPrinter.text(value);
    return text == null || text.length() <= 32 ? text : text.substring(0, 29) + "...";
  }
}
