package dev.flowlake.bench;

import static java.util.stream.Collectors.joining;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command behind {@code bench/run}. It fails if any run fails, or loses or doubles a row. */
@Command(
    name = "bench/run",
    description = "Measures flowlake, whole process, and prints Markdown tables.")
public final class Bench implements Callable<Integer> {
  @Parameters(paramLabel = "COMPARISON", description = "Default: rivals.")
  private List<String> chosen = List.of("rivals");

  @Option(names = "--scale", description = "The share of the full sizes to use. Default: 1.")
  private double scale = 1;

  @Option(names = "--runs", description = "Each figure is the median of so many. Default: 3.")
  private int runs = 3;

  @Option(
      names = "--work",
      description = "Where logs are kept between runs. Default: bench/target/work.")
  private Path work = Program.ROOT.resolve("bench/target/work");

  @Option(names = "--geoip", paramLabel = "FILE.mmdb", description = "For enrichment.")
  private List<Path> geoip = new ArrayList<>();

  @Option(names = "--aws-ip-ranges", paramLabel = "FILE", description = "For enrichment.")
  private @Nullable Path awsIpRanges;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  @SuppressWarnings("UnusedVariable")
  private boolean help;

  @Spec private CommandSpec spec;

  private interface Steps {
    void run(Workbench bench) throws Exception;
  }

  private record Comparison(String name, String about, Steps steps) {}

  private List<Comparison> comparisons() {
    return List.of(
        new Comparison(
            "rivals",
            "20 million lines, beside Polars, DuckDB, Spark and gzip -t",
            bench -> Rivals.flowLines(bench, bench.standardLogs())),
        new Comparison(
            "wide-network",
            "The same, of a network with many more addresses",
            bench -> Rivals.flowLines(bench, bench.wideNetworkLogs())),
        new Comparison("wide", "10 million lines of 29 fields, beside DuckDB", Rivals::wideFormat),
        new Comparison(
            "small-files", "30,000 files of 200 lines, beside DuckDB", Rivals::smallFiles),
        new Comparison(
            "json", "10 million records of JSON Lines, beside DuckDB", NamedFields::jsonLines),
        new Comparison("csv", "10 million records of CSV, beside DuckDB", NamedFields::csv),
        new Comparison(
            "cloudtrail", "10 million CloudTrail events, beside DuckDB", NamedFields::cloudTrail),
        new Comparison(
            "lake", "A bucket of twelve kinds of log, with the default heap", WholeBucket::measure),
        new Comparison(
            "one-file", "One gzip file of 75 MB, beside the same lines in eight", Rivals::oneFile),
        new Comparison("start", "One small file, beside an empty Beam pipeline", Rivals::startUp),
        new Comparison(
            "runners",
            "Spark's and Flink's rates once started, beside direct's",
            Variants::runners),
        new Comparison(
            "formats", "S3 access logs, Zeek and Parquet, beside VPC text", Variants::formats),
        new Comparison(
            "enrichment",
            "Lookups and OCSF, beside a plain ingest",
            bench -> Variants.enrichment(bench, geoip, awsIpRanges)),
        new Comparison("s3", "From and to MinIO, beside local files", ObjectStore::rate),
        new Comparison(
            "slow-s3", "Small files, with 50 ms added to each request", ObjectStore::slowRequests),
        new Comparison(
            "big-file", "One gzip file of 4 million lines, with -Xmx256m", Growth::bigFile),
        new Comparison(
            "backfill", "200,000 files and 200 million lines, beside a tenth", Growth::backfill),
        new Comparison(
            "ledger", "A table that has read 1 million files, beside 10,000", Growth::ledger),
        new Comparison(
            "data-files", "Each command on 2 million data files, beside 1,000", DataFiles::measure),
        new Comparison(
            "detect",
            "The built-in rules on a day of flows, and from file to alert",
            Detections::measure),
        new Comparison(
            "latency", "From file to commit, and the idle cost, on each runner", Watching::latency),
        new Comparison("kafka", "10 million JSON records from Kafka, beside Spark", Kafka::backlog),
        new Comparison("kafka-delay", "From record to commit, on each runner", Kafka::latency),
        new Comparison(
            "soak", "A watch of a lake with its detections, for two hours", Soak::measure),
        new Comparison(
            "skipping", "Files skipped after clustering, beside Z-order", Queries::skipping),
        new Comparison(
            "find", "A rare address in 1,000 files, beside DuckDB on the logs", Queries::find),
        new Comparison(
            "index",
            "Requests on S3, a feed of 100,000, and the index's size",
            AddressSearch::measure),
        new Comparison(
            "serve", "A rare address's page, beside DuckDB on the table", AddressPage::measure),
        new Comparison("optimize", "Clustering 20 million rows, beside Z-order", Queries::optimize),
        new Comparison(
            "derive",
            "Sliding sums of 20 million rows, beside Spark; one new file",
            DerivedTables::measure),
        new Comparison(
            "jmh", "Inflate, parse and encode, in nanoseconds a line", HotPath::measure));
  }

  public static void main(String[] arguments) {
    Bench bench = new Bench();
    CommandLine line = new CommandLine(bench);
    String list =
        bench.comparisons().stream()
            .map(one -> "  %-13s%s%n".formatted(one.name, one.about))
            .collect(joining());
    line.getCommandSpec().usageMessage().footer("%nComparisons, or 'all':%n" + list);
    System.exit(line.execute(arguments));
  }

  @Override
  public Integer call() throws Exception {
    if (scale <= 0 || runs < 1) {
      throw new ParameterException(spec.commandLine(), "--scale and --runs must be above zero.");
    }
    List<Comparison> wanted =
        chosen.contains("all") ? comparisons() : chosen.stream().map(this::named).toList();
    System.out.printf(
        "%d cores, Java %s, scale %s, medians of %d%n",
        Runtime.getRuntime().availableProcessors(), Runtime.version(), scale, runs);
    int status = 0;
    for (Comparison comparison : wanted) {
      System.out.printf("%n## %s: %s%n", comparison.name, comparison.about);
      try (Workbench bench = new Workbench(work.toAbsolutePath(), scale, runs)) {
        bench.warmUp();
        comparison.steps.run(bench);
      } catch (IllegalStateException failure) {
        System.out.println("\nFAILED: " + failure.getMessage());
        status = 1;
      }
    }
    return status;
  }

  private Comparison named(String name) {
    return comparisons().stream()
        .filter(comparison -> comparison.name.equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new ParameterException(spec.commandLine(), "There is no comparison " + name + "."));
  }
}
