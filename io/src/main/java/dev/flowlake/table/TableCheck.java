package dev.flowlake.table;

import dev.flowlake.delta.Changes;
import dev.flowlake.delta.History;
import dev.flowlake.delta.Snapshot;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.error.Setting;
import dev.flowlake.ledger.Ledger;
import dev.flowlake.ledger.LedgerFiles;
import dev.flowlake.ledger.Manifest;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** Refuses a table to which a commit could lose or double rows, or that is not ours to write. */
final class TableCheck {
  private static final String TXN_RETENTION = "delta.setTransactionRetentionDuration";

  private static final String APPEND_ONLY = "delta.appendOnly";

  private final Storage storage;
  private final String location;
  private final History history;
  private final LedgerFiles ledgerFiles;

  /** The commits up to this one, of the table with this id, are known to be harmless. */
  private long checkedThrough = -1;

  private String checkedId = "";

  TableCheck(Storage storage, String location, History history, LedgerFiles ledgerFiles) {
    this.storage = storage;
    this.location = location;
    this.history = history;
    this.ledgerFiles = ledgerFiles;
  }

  /** For a place with no Delta log. Our folder comes first in a table, so it marks one begun. */
  void requireFree() throws IOException {
    Storage.Listing listing = storage.list(location);
    List<String> names =
        Stream.concat(
                listing.files().stream().map(StoredFile::location), listing.folders().stream())
            .map(Locations::name)
            .filter(name -> !name.startsWith(".") && !name.equals("lost+found"))
            .toList();
    if (!names.isEmpty() && !names.contains(LedgerFiles.OWN_FOLDER)) {
      throw new FlowlakeException(
          "Cannot make a table in %s: it holds %s, and is not a Delta table. Give %s a new or empty folder."
              .formatted(location, names.get(0), Setting.TABLE));
    }
    if (names.isEmpty() && storage.stat(location).isPresent()) {
      throw new FlowlakeException(
          "Cannot make a table in %s: it is a file. Give %s a new or empty folder."
              .formatted(location, Setting.TABLE));
    }
  }

  void requireKnownFormat(Snapshot snapshot) {
    String format = snapshot.properties().get(TableProperties.FORMAT_VERSION);
    if (format != null && !TableProperties.KNOWN_FORMATS.contains(format)) {
      throw refused(
          "it has format version " + format + ", from a later flowlake. Upgrade flowlake");
    }
  }

  void requireWritable(Snapshot snapshot) {
    requireKnownFormat(snapshot);
    String constrained = snapshot.constrainedColumn().orElse(null);
    if (constrained != null) {
      throw refused(
          "its column %s is NOT NULL or has an invariant, which logs may break. Drop that, or use a new table with this one as its SOURCE"
              .formatted(constrained));
    }
    if (!snapshot.isWritable()) {
      throw refused(
          "it asks writers for features beyond plain Delta, such as deletion vectors, column mapping or a change feed. Drop them, or use a new table with this one as its SOURCE, which takes over its rows and its record of the logs that were read");
    }
    if (snapshot.properties().containsKey(TXN_RETENTION)) {
      throw refused(
          "its property %s lets other engines forget which files were read. Unset it"
              .formatted(TXN_RETENTION));
    }
  }

  void requireRemovable(Snapshot snapshot) {
    if (Boolean.parseBoolean(snapshot.properties().get(APPEND_ONLY))) {
      throw new FlowlakeException(
          "Cannot remove rows from the table %s: its property %s forbids that. Unset it with the engine that set it."
              .formatted(location, APPEND_ONLY));
    }
  }

  private FlowlakeException refused(String cause) {
    return new FlowlakeException("Cannot write to the table %s: %s.".formatted(location, cause));
  }

  /** The ledger that goes with a snapshot's rows. */
  Ledger ledgerOf(Snapshot snapshot) throws IOException {
    OptionalLong version = snapshot.ledgerVersion();
    if (version.isEmpty()) {
      if (snapshot.properties().containsKey(TableProperties.FORMAT_VERSION)
          || (snapshot.layout().schema().has(StandardColumns.SOURCE_FILE)
              && !snapshot.scan().isEmpty())) {
        throw ledgerFiles.needsRepair("its log names no ledger");
      }
      return ledgerFiles.empty();
    }
    Ledger ledger = ledgerFiles.open(version.getAsLong());
    if (!ledger.manifest().tableId().equals(snapshot.id())) {
      throw ledgerFiles.needsRepair("its ledger is that of another table");
    }
    requireNoRollback(snapshot, ledger.manifest());
    return ledger;
  }

  private void requireNoRollback(Snapshot snapshot, Manifest manifest) throws IOException {
    long from =
        Math.max(manifest.builtOn() + 1, snapshot.id().equals(checkedId) ? checkedThrough : -1);
    if (from >= snapshot.version()) {
      return;
    }
    Changes changes = snapshot.scan().changesSince(from);
    for (StoredFile commit : changes.commits()) {
      History.Entry entry = history.read(commit);
      if (entry.rollsBack()) {
        throw ledgerFiles.needsRepair(
            "another engine ran %s on it, at version %d"
                .formatted(entry.operation(), entry.version()));
      }
    }
    if (!changes.isComplete()
        && !TableShape.DERIVED.equals(TableProperties.shape(snapshot).kind())
        && snapshot.scan().totals().rows() != manifest.totals().rows()) {
      throw ledgerFiles.needsRepair("its rows changed in commits that its log no longer has");
    }
    checkedId = snapshot.id();
    checkedThrough = snapshot.version();
  }
}
