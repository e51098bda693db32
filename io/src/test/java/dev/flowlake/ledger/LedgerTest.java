package dev.flowlake.ledger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.flowlake.source.FileReport;
import dev.flowlake.storage.LocalStorage;
import dev.flowlake.storage.StoredFile;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LedgerTest {
  @TempDir Path table;

  private LedgerFiles files() {
    return new LedgerFiles(new LocalStorage(), table.toString());
  }

  private static LedgerEntry entry(int number, long rows) {
    StoredFile file =
        new StoredFile("s3://logs/%02d/%06d".formatted(number % 50, number), 1, 2, "v");
    return new LedgerEntry(
        rows == 0 ? FileReport.failed(file, "cut") : new FileReport(file, null, rows, 0, 0, 3, 4),
        "a",
        5);
  }

  private Ledger ledgerOf(LedgerEntry entry) throws IOException {
    LedgerEdit edit = files().empty().edit();
    edit.put(entry);
    return edit.write("id", -1);
  }

  @Test
  void agreesWithAMapThroughSplitsMergesAndRemovals() throws IOException {
    Random random = new Random(1);
    Map<String, LedgerEntry> model = new TreeMap<>();
    Ledger ledger = files().empty();
    for (int commit = 0; commit < 24; commit++) {
      LedgerEdit edit = ledger.edit();
      List<LedgerEntry> changes =
          Stream.generate(() -> entry(random.nextInt(30_000), random.nextInt(40)))
              .limit(commit % 3 == 0 ? 3000 : 200)
              .toList();
      for (LedgerEntry entry : changes) {
        if (commit % 5 == 4) {
          edit.remove(entry.location());
          model.remove(entry.location());
        } else {
          edit.put(entry);
          model.put(entry.location(), entry);
        }
      }
      long version = edit.write("id", commit).version();
      assertThat(version).isGreaterThan(ledger.version());
      ledger = files().open(version);
      Map<String, LedgerEntry> expected = new HashMap<>(model);
      List<String> asked = changes.stream().map(LedgerEntry::location).toList();
      expected.keySet().retainAll(Set.copyOf(asked));
      assertThat(ledger.find(asked)).isEqualTo(expected);
    }
    List<LedgerEntry> all = new ArrayList<>();
    ledger.forEach(totals -> true, all::add);
    assertThat(all).isEqualTo(List.copyOf(model.values()));
    List<LedgerEntry> failed = new ArrayList<>();
    ledger.forEach(totals -> totals.failed() > 0, failed::add);
    assertThat(failed)
        .isNotEmpty()
        .isEqualTo(all.stream().filter(entry -> entry.report().isFailed()).toList());
    assertThat(ledger.manifest().segments()).hasSizeGreaterThan(3);
    assertThat(ledger.manifest().totals())
        .isEqualTo(
            new Totals(
                all.size() - failed.size(),
                failed.size(),
                all.stream().mapToLong(entry -> entry.report().rows()).sum(),
                0,
                0,
                4));
  }

  @Test
  void aLookupAndASmallCommitNeedOnlyTheSegmentOfTheirFiles() throws IOException {
    LedgerEdit first = files().empty().edit();
    for (int number = 0; number < 20_000; number++) {
      first.put(entry(number, 1));
    }
    Ledger written = first.write("id", -1);
    List<Manifest.Segment> segments = written.manifest().segments();
    for (Manifest.Segment other : segments.subList(1, segments.size())) {
      Files.delete(Path.of(files().folder(), other.name()));
    }

    Ledger ledger = files().open(written.version());
    assertThat(ledger.find(List.of(entry(50, 1).location()))).containsValue(entry(50, 1));
    LedgerEdit next = ledger.edit();
    next.put(entry(50_000, 1));
    assertThat(next.write("id", 0).manifest().segments()).isEqualTo(segments);
    assertThatThrownBy(() -> ledger.find(List.of(entry(49, 1).location())))
        .hasMessageContaining("flowlake repair");
  }

  @Test
  void aCachedSegmentLetsItsEntriesGoAndGivesThemAgainWithoutTheStore() throws IOException {
    Ledger ledger = ledgerOf(entry(1, 7));
    String location = entry(1, 7).location();
    Files.delete(Path.of(files().folder(), ledger.manifest().recent().name()));
    WeakReference<LedgerEntry> written =
        new WeakReference<>(ledger.find(List.of(location)).get(location));

    System.gc();

    assertThat(written.get()).isNull();
    assertThat(ledger.find(List.of(location))).isEqualTo(Map.of(location, entry(1, 7)));
  }

  @Test
  void anEntryLeavesTheOriginThatItWasCountedIn() throws IOException {
    StoredFile file = new StoredFile("s3://logs/111122223333/vpcflowlogs/us-east-1/a", 1, 2, "v");
    FileReport report = new FileReport(file, null, 7, 0, 0, 3, 4);
    LedgerEdit first = files().empty().edit();
    first.put(new LedgerEntry(report, "a", 5, "/"));
    LedgerEdit reload = files().open(first.write("id", 0).version()).edit();

    reload.put(new LedgerEntry(report, "b", 6));

    assertThat(reload.write("id", 1).manifest().origins())
        .isEqualTo(Map.of("111122223333/us-east-1", new Totals(1, 0, 7, 0, 0, 4)));
  }
}
