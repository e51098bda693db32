package dev.flowlake.cli.ingest;

import static dev.flowlake.cli.output.Output.count;

import dev.flowlake.cli.output.Output;
import dev.flowlake.job.IngestSummary;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.LakeFolder;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Prints what {@code ingest} did, and gives its exit status. */
record IngestReport(Output output, String table, boolean ofStream) {

  int print(IngestSummary summary) {
    warnOf(summary);
    warnOfRescued(summary, table);
    Map<String, @Nullable Object> fields = fields(summary);
    fields.put("version", summary.version());
    output.summary(fields, counts(summary) + ". " + nextSteps(summary.version()));
    return status(summary);
  }

  int printLake(IngestSummary summary) {
    warnOf(summary);
    Map<String, Object> tables = new TreeMap<>();
    StringBuilder text = new StringBuilder(counts(summary) + ".");
    summary
        .byTable()
        .forEach(
            (name, done) -> {
              if (!name.equals(LakeFolder.OTHER_FILES)) {
                warnOfRescued(done, Locations.child(table, name));
                Map<String, @Nullable Object> own = fields(done);
                own.put("version", done.version());
                tables.put(name, own);
                text.append("\n  %-18s  %s".formatted(name, counts(done)));
              }
            });
    Map<String, @Nullable Object> fields = fields(summary);
    fields.put("tables", tables);
    summary.versions().keySet().stream()
        .filter(tables::containsKey)
        .max(Comparator.naturalOrder())
        .ifPresent(
            name ->
                text.append(
                    "\nTry next:\n  flowlake status %1$s\n  flowlake sql %2$s \"SELECT * FROM logs LIMIT 10\""
                        .formatted(table, Locations.child(table, name))));
    output.summary(fields, text.toString());
    return status(summary);
  }

  private static int status(IngestSummary summary) {
    return summary.count(IngestCounter.FILES_FAILED) > 0 ? Output.PARTLY_FAILED : 0;
  }

  private static Map<String, @Nullable Object> fields(IngestSummary summary) {
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    for (IngestCounter counter : IngestCounter.values()) {
      fields.put(counter.key(), summary.count(counter));
    }
    return fields;
  }

  private void warnOf(IngestSummary summary) {
    name(
        summary,
        IngestCounter.FILES_CHANGED,
        "warning: ",
        "files have changed since they were read.");
    name(
        summary,
        IngestCounter.FILES_FAILED,
        "error: ",
        "files failed. `flowlake status %s --failed` lists them.".formatted(table));
    summary.messages(IngestCounter.FILES_PASSED_OVER).forEach(output::warn);
    long broughtBack = summary.count(IngestCounter.ROWS_BROUGHT_BACK);
    if (broughtBack > 0) {
      output.warn(
          "The reload brought back %s that had been deleted or had expired."
              .formatted(count(broughtBack, "row")));
    }
    if (summary.count(IngestCounter.ROWS_FILTERED) > 0 && summary.count(IngestCounter.ROWS) == 0) {
      output.warn(
          "--where left out every row. If that is a mistake, mend it and "
              + (ofStream ? "read the stream into a new table." : "run with --reload."));
    }
    long rejected = summary.count(IngestCounter.ROWS_REJECTED);
    if (rejected > 0) {
      output.warn(
          "%s rejected. `flowlake rejects %s` shows each with its reason."
              .formatted(count(rejected, "line"), table));
    }
  }

  private void warnOfRescued(IngestSummary summary, String table) {
    long rescued = summary.count(IngestCounter.ROWS_RESCUED);
    if (rescued > 0) {
      output.warn(
          "%s with values that fit no column. `flowlake sql %s \"SELECT source_file, _rescued_data FROM logs WHERE _rescued_data IS NOT NULL\"` shows them."
              .formatted(count(rescued, "row"), table));
    }
  }

  private void name(IngestSummary summary, IngestCounter counter, String prefix, String rest) {
    Set<String> messages = summary.messages(counter);
    messages.forEach(message -> output.note(prefix + message));
    if (messages.size() < summary.count(counter)) {
      output.note(
          "%s%,d more %s".formatted(prefix, summary.count(counter) - messages.size(), rest));
    }
  }

  private String counts(IngestSummary summary) {
    long files = summary.count(IngestCounter.FILES_INGESTED);
    long skipped = summary.count(IngestCounter.FILES_SKIPPED);
    long failed = summary.count(IngestCounter.FILES_FAILED);
    long passedOver = summary.count(IngestCounter.FILES_PASSED_OVER);
    long filtered = summary.count(IngestCounter.ROWS_FILTERED);
    long rescued = summary.count(IngestCounter.ROWS_RESCUED);
    return (files + failed == 0
            ? "Nothing new to read"
            : "Read "
                + (ofStream ? "" : count(files, "file") + ": ")
                + count(summary.count(IngestCounter.ROWS), "row"))
        + (rescued == 0 ? "" : ", %,d with rescued values".formatted(rescued))
        + (filtered == 0 ? "" : "; %s filtered out".formatted(count(filtered, "row")))
        + (skipped == 0 ? "" : "; %s read before".formatted(count(skipped, "file")))
        + (passedOver == 0 ? "" : "; %s passed over".formatted(count(passedOver, "file")))
        + (failed == 0 || ofStream ? "" : "; %s failed".formatted(count(failed, "file")));
  }

  private String nextSteps(@Nullable Long version) {
    if (version == null) {
      return "There is no table yet.";
    }
    return """
        %2$s is at version %1$d.
        Try next:
          flowlake status %2$s
          flowlake sql %2$s "SELECT * FROM logs LIMIT 10"
          flowlake report %2$s --out report.html\
        """
        .formatted(version, table);
  }
}
