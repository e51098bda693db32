package dev.flowlake.ledger;

import static java.util.Objects.requireNonNullElse;

import dev.flowlake.source.FileReport;
import dev.flowlake.source.LogKey;
import dev.flowlake.storage.StoredFile;
import org.apache.beam.sdk.annotations.Internal;

/**
 * What the table knows of one source file.
 *
 * @param attempt the id of the try that read it, which also names the folder of its rejects
 * @param readAt when that was, in milliseconds from 1970
 * @param origin the {@code ACCOUNT/REGION} in whose totals it counts. It is stored, since a later
 *     release may read more from the same key
 */
@Internal
public record LedgerEntry(FileReport report, String attempt, long readAt, String origin) {
  /** A file that was rebuilt from the table's rows has this version, which matches any. */
  public static final String ANY_VERSION = "";

  /** A data file of Beam rows stands in the ledger as its own source, with this version. */
  public static final String BEAM_ROWS = "written";

  public LedgerEntry(FileReport report, String attempt, long readAt) {
    this(report, attempt, readAt, originOf(LogKey.withoutTime(report.file().location())));
  }

  static String originOf(LogKey key) {
    return requireNonNullElse(key.accountId(), "") + "/" + requireNonNullElse(key.region(), "");
  }

  public boolean isOfBeamRows() {
    return report.file().version().equals(BEAM_ROWS);
  }

  public String location() {
    return report.file().location();
  }

  public boolean isOf(StoredFile file) {
    StoredFile held = report.file();
    return held.version().equals(ANY_VERSION)
        || (held.version().equals(file.version()) && held.size() == file.size());
  }

  /** This entry for any version of its file, so that no touch or copy has the file read again. */
  public LedgerEntry ofAnyVersion() {
    StoredFile held = report.file();
    return of(new StoredFile(held.location(), held.size(), held.modified(), ANY_VERSION));
  }

  /** The entry of the same file in another place. A copy has another ETag and time. */
  public LedgerEntry movedTo(String location) {
    StoredFile held = report.file();
    String version = report.records() > 0 ? ANY_VERSION : held.version();
    return of(new StoredFile(location, held.size(), held.modified(), version));
  }

  private LedgerEntry of(StoredFile file) {
    return new LedgerEntry(
        new FileReport(
                file,
                report.failure(),
                report.rows(),
                report.rejects(),
                report.gaps(),
                report.earliest(),
                report.latest())
            .withFiltered(report.filtered()),
        attempt,
        readAt);
  }

  /** Whether a run should read the file, now that it is like this. */
  public boolean leavesUnread(StoredFile file) {
    return report.isFailed() || (report.records() == 0 && !isOf(file));
  }
}
