package dev.flowlake.bench;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.flowlake.bench.Workbench.Attempt;
import dev.flowlake.bench.Workbench.Contender;
import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** What a table's live data files add to a run. They exist only in its log. */
final class DataFiles {
  private static final int CHECKPOINT_INTERVAL = 10;

  private DataFiles() {}

  static void measure(Workbench bench) throws Exception {
    for (int files : List.of(1000, 10_000, 100_000)) {
      measure(bench, bench.scaled(files));
    }
  }

  private static void measure(Workbench bench, int files) throws Exception {
    Path source = bench.newFolder();
    DeltaFolder table = new DeltaFolder(bench.newFolder());
    Arrivals arrivals = new Arrivals(bench, source, 2 + 2 * bench.runs);
    Program ingest = Workbench.ingest(source, table.folder());
    Attempt oneFile = unused -> oneFile(arrivals, ingest);
    oneFile(arrivals, ingest);
    addCopies(table, files);
    skipToACheckpoint(table);
    oneFile(arrivals, ingest.withHeap("2g"));

    String name = "%,d data files".formatted(files);
    bench.inTurns(
        new Contender(name, oneFile),
        new Contender(
            name + ", and a checkpoint",
            unused -> {
              skipToACheckpoint(table);
              return oneFile(arrivals, ingest);
            }));
  }

  private static Program.Run oneFile(Arrivals arrivals, Program ingest) throws Exception {
    arrivals.deliver(1, Duration.ZERO);
    Program.Run run = ingest.run();
    Workbench.requireRows("The run", Arrivals.ROWS, run.number("rows"));
    return run;
  }

  private static void addCopies(DeltaFolder table, int files) throws IOException {
    List<String> first = Files.readAllLines(table.commit(0));
    ObjectNode action = (ObjectNode) new ObjectMapper().readTree(first.get(first.size() - 1));
    try (BufferedWriter out = Files.newBufferedWriter(table.commit(1))) {
      for (int i = 0; i < files; i++) {
        ((ObjectNode) action.required("add")).put("path", "copy-" + i + ".parquet");
        out.write(action + "\n");
      }
    }
  }

  /** Makes empty commits, until the next is one that writes a checkpoint. */
  private static void skipToACheckpoint(DeltaFolder table) throws IOException {
    long version = 0;
    while (Files.exists(table.commit(version))) {
      version++;
    }
    for (; version % CHECKPOINT_INTERVAL != 0; version++) {
      Files.writeString(table.commit(version), "{\"commitInfo\":{\"operation\":\"WRITE\"}}\n");
    }
  }
}
