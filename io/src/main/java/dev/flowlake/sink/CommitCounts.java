package dev.flowlake.sink;

import dev.flowlake.error.Setting;
import dev.flowlake.run.IngestCounter;
import dev.flowlake.run.RunStatus;
import dev.flowlake.source.FileReport;
import dev.flowlake.storage.Locations;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeTable;

/** Adds what a commit took to the run's counters. A watch also warns, since it has no summary. */
record CommitCounts(LakeTable target, boolean continuous) {
  void add(Admission admission, RunStatus status) {
    String table = Locations.name(target.location());
    boolean keepsLogs = !table.equals(LakeFolder.OTHER_FILES);
    (keepsLogs ? IngestCounter.FILES_INGESTED : IngestCounter.FILES_PASSED_OVER)
        .add(table, admission.ingested.size());
    IngestCounter.FILES_SKIPPED.add(table, admission.skipped);
    IngestCounter.FILES_PASSED_OVER.add(table, admission.expired);
    IngestCounter.ROWS.add(
        table, !keepsLogs ? 0 : admission.ingested.stream().mapToLong(FileReport::rows).sum());
    long rejects = admission.ingested.stream().mapToLong(FileReport::rejects).sum();
    IngestCounter.ROWS_REJECTED.add(table, rejects);
    long rescued = admission.ingested.stream().mapToLong(FileReport::rescued).sum();
    IngestCounter.ROWS_RESCUED.add(table, rescued);
    IngestCounter.ROWS_FILTERED.add(
        table, admission.ingested.stream().mapToLong(FileReport::filtered).sum());
    if (!continuous) {
      IngestCounter.FILES_FAILED.add(table, admission.failed.size());
      admission.failed.forEach(report -> IngestCounter.FILES_FAILED.note(report.failureMessage()));
      return;
    }
    IngestCounter.FILES_FAILED.add(table, admission.newlyFailed.size());
    admission.newlyFailed.forEach(report -> status.warn(report.failureMessage()));
    if (rescued > 0) {
      status.warn(
          "%,d rows have values that fit no column. The column _rescued_data holds them."
              .formatted(rescued));
    }
    if (rejects > 0) {
      status.warn(
          "%,d lines were rejected. `flowlake rejects %s` shows them.".formatted(rejects, target));
    }
  }

  /** The positions have not moved, so the records are read again once the options are mended. */
  void addWithoutTable(Admission admission) {
    long rejects = admission.ingested.stream().mapToLong(FileReport::rejects).sum();
    if (rejects > 0 && !continuous) {
      IngestCounter.FILES_FAILED.add(Locations.name(target.location()), 1);
      IngestCounter.FILES_FAILED.note(
          "Cannot make a table: none of the stream's %,d records gives a row. Check %s and %s; the next run will try them again."
              .formatted(rejects, Setting.FORMAT, Setting.HEADERS));
    }
  }
}
