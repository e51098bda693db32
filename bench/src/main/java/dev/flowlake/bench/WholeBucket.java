package dev.flowlake.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.flowlake.bench.Workbench.Contender;
import dev.flowlake.bench.Workbench.Cost;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/**
 * A bucket with every kind of log.
 *
 * @param made what {@code generate} said of it
 */
record WholeBucket(Path folder, JsonNode made) {
  /** Loads one into a lake, with the default heap. */
  static void measure(Workbench bench) throws Exception {
    WholeBucket bucket = generate(bench, 30, bench.scaled(5000), "--span", "30d");
    Cost cost =
        bench.measure(
            new Contender(
                "flowlake, %,d records".formatted(bucket.rows()),
                lake -> {
                  Program.Run run = Program.flowlake("ingest", bucket.folder, "--lake", lake).run();
                  bucket.requireRowsIn(lake);
                  return run;
                }));
    bench.atLeast("Tables", bucket.made.required("tables").size(), 10);
    bench.note("Peak memory, MB", cost.peakMegabytes());
  }

  static WholeBucket generate(Workbench bench, long filesOfEachKind, int rows, Object... options)
      throws IOException {
    Path folder = bench.newFolder();
    Program.Run run =
        Program.flowlake("generate", folder, "--format", "bucket", "--json")
            .with("--files", filesOfEachKind, "--rows", rows)
            .with(options)
            .run();
    return new WholeBucket(folder, new ObjectMapper().readTree(run.out()));
  }

  long rows() {
    return made.required("rows").asLong();
  }

  /** Whether the tables' logs count all its rows, which is cheap enough to poll. */
  boolean isLoadedIn(Path lake) throws IOException {
    long loaded = 0;
    for (Map.Entry<String, JsonNode> table : made.required("tables").properties()) {
      loaded += new DeltaFolder(lake.resolve(table.getKey())).recordedRows();
    }
    return loaded >= rows();
  }

  void requireRowsIn(Path lake) throws IOException {
    for (Map.Entry<String, JsonNode> table : made.required("tables").properties()) {
      Workbench.requireRows(
          table.getKey(),
          table.getValue().required("rows").asLong(),
          new DeltaFolder(lake.resolve(table.getKey())).rows());
    }
  }
}
