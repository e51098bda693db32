package dev.flowlake.derive;

import static dev.flowlake.derive.DerivedRows.MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.flowlake.cli.Flowlake;
import dev.flowlake.maintenance.Lake;
import dev.flowlake.maintenance.UnluckyStorage;
import dev.flowlake.run.Run;
import dev.flowlake.runner.Runner;
import dev.flowlake.table.Table;
import dev.flowlake.table.TableState;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.beam.sdk.options.PipelineOptions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * After any history, a table that two queries share equals a plain recomputation. Rivals plan and
 * compute, and their results are committed late, twice, in part, or by a process that dies. Set
 * {@code -Dhistories=N} to try more seeds.
 */
class DerivedHistoriesTest {
  private static final int DAYS = 4;
  private static final int DAY = 1440;

  /** By name: the window and the slide, in minutes. The second's slide does not divide a day. */
  private static final Map<String, List<Integer>> QUERIES =
      Map.of("sliding", List.of(10, 5), "odd", List.of(200, 70));

  private record Row(long id, int minute) {}

  @TempDir Path folder;
  private final PipelineOptions options = Runner.DIRECT.options(Runner.Mode.BOUNDED, List.of());
  private final Map<String, List<Row>> files = new TreeMap<>();
  private final List<String> finalRows = new ArrayList<>();
  private final List<WindowResult> inFlight = new ArrayList<>();
  private final Map<DerivePlan.CheckedQuery, ResultColumns> checked = new HashMap<>();
  private final List<String> history = new ArrayList<>();
  private Random random;
  private Lake lake;
  private Path derived;
  private Derivation derivation;
  private int firstDay;
  private long lastId;

  static IntStream seeds() {
    return IntStream.rangeClosed(1, Integer.getInteger("histories", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aDerivedTableEqualsARecomputation(int seed) throws Exception {
    random = new Random(seed);
    lake = new Lake(folder);
    derived = lake.table.resolveSibling("derived");
    List<WindowQuery> queries = new ArrayList<>();
    QUERIES.forEach(
        (name, minutes) ->
            queries.add(
                new WindowQuery(
                    name,
                    lake.table.toString(),
                    "SELECT bytes % 2 AS odd, sum(bytes) AS total FROM logs GROUP BY ALL",
                    Windows.of(
                        Duration.ofMinutes(minutes.get(0)), Duration.ofMinutes(minutes.get(1))),
                    Map.of())));
    derivation = Derivation.ofMany(derived.toString(), "rule", queries);
    List<String> events =
        new ArrayList<>(
            List.of(
                "ingest ingest ingest ingest ingest reload reload reload optimize optimize merge expire check check"
                    .split(" ")));
    Collections.shuffle(events, random);
    events.add(0, "ingest");
    events.add("check");
    try (Run unused = Run.open(options)) {
      for (String event : events) {
        history.add(event);
        happen(event);
        for (int rivals = random.nextInt(3); rivals > 0; rivals--) {
          compute();
        }
        commitSome();
      }
      assertThat(rows()).as("%s", history).containsExactlyInAnyOrderElementsOf(expected());
    }
  }

  private void happen(String event) throws Exception {
    switch (event) {
      case "ingest" -> {
        put(Lake.name(Lake.at(DAYS, 0), files.size()));
        lake.ingest();
      }
      case "reload" -> {
        String name = List.copyOf(files.keySet()).get(random.nextInt(files.size()));
        Flowlake.ok("ingest", put(name), "--table", lake.table, "--reload");
      }
      case "optimize" -> lake.ok("optimize");
      case "merge" -> {
        check();
        Flowlake.ok("optimize", derived);
      }
      case "expire" -> {
        check();
        firstDay = 1;
        finalRows.addAll(recomputed(start -> start < DAY));
        lake.ok("expire", "--older-than", Lake.day(firstDay));
      }
      default -> check();
    }
  }

  /** Most rows are close to a midnight, where they share windows with other files and days. */
  private Path put(String name) throws IOException {
    List<Row> rows = new ArrayList<>();
    for (int left = 1 + random.nextInt(4); left > 0; left--) {
      int midnight = DAY * random.nextInt(firstDay, DAYS);
      rows.add(new Row(++lastId, Math.max(firstDay * DAY, midnight + random.nextInt(-12, 12))));
    }
    files.put(name, rows);
    return lake.put(
        name,
        rows.stream().map(row -> Lake.line(row.id, Lake.at(0, row.minute))).toArray(String[]::new));
  }

  private void compute() throws IOException {
    Map<String, DerivePlan.Redo> wanted = new HashMap<>();
    QUERIES.keySet().forEach(name -> wanted.put(name, DerivePlan.Redo.NOTHING));
    TableState state = Table.open(derived.toString(), options).read();
    ComputeWindows.Settings settings =
        new ComputeWindows.Settings("", derived.toString(), "rule", Duration.ZERO, 2);
    for (WindowRun run : DerivePlan.of(derivation, state, wanted, checked, options).runs) {
      inFlight.addAll(WindowWriter.write(run, settings, options));
    }
  }

  private void commitSome() throws IOException {
    Collections.shuffle(inFlight, random);
    List<WindowResult> some = inFlight.stream().filter(result -> random.nextInt(3) == 0).toList();
    List<WindowResult> rivals = inFlight.stream().filter(result -> random.nextInt(4) == 0).toList();
    UnluckyStorage storage =
        new UnluckyStorage(
            random.nextInt(12),
            () ->
                WindowReplacement.commit(Table.open(derived.toString(), options), "rule", rivals));
    try {
      WindowReplacement.commit(new Table(storage, derived.toString()), "rule", some);
    } catch (UnluckyStorage.Death death) {
      history.add("(killed)");
    }
  }

  private void check() throws Exception {
    assertThat(new DeriveJob(derivation, options).catchUp().failures()).isEmpty();
    assertThat(rows()).as("%s", history).containsExactlyInAnyOrderElementsOf(expected());
  }

  private List<String> rows() throws Exception {
    return DerivedRows.of(derived, "rule, " + MINUTE + ", odd, total");
  }

  private List<String> expected() {
    List<String> rows = new ArrayList<>(finalRows);
    rows.addAll(recomputed(start -> firstDay == 0 || start >= DAY));
    return rows;
  }

  private List<String> recomputed(IntPredicate starts) {
    long minutesTo2026 = Lake.at(0, 0).getEpochSecond() / 60;
    Map<String, Long> totals = new TreeMap<>();
    QUERIES.forEach(
        (name, minutes) -> {
          for (Row row : files.values().stream().flatMap(List::stream).toList()) {
            for (int start = row.minute; start > row.minute - minutes.get(0); start--) {
              if ((minutesTo2026 + start) % minutes.get(1) == 0 && starts.test(start)) {
                totals.merge(name + " " + start + " " + row.id % 2, row.id, Long::sum);
              }
            }
          }
        });
    return totals.entrySet().stream()
        .map(total -> total.getKey() + " " + total.getValue())
        .toList();
  }
}
