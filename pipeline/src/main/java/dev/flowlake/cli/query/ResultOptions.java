package dev.flowlake.cli.query;

import dev.flowlake.cli.options.AwsOptions;
import dev.flowlake.cli.output.Output;
import dev.flowlake.cli.output.RowPrinter;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.NewFile;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How a query's rows are handed to the user. */
final class ResultOptions {
  private enum Format {
    TABLE,
    CSV,
    JSON,
    PARQUET
  }

  @Option(
      names = "--output",
      paramLabel = "FORMAT",
      description = "table, csv, json or parquet. Default: table.")
  private Format format = Format.TABLE;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description =
          "Where --output parquet goes: a local file or s3://BUCKET/KEY. Default: standard output.")
  private @Nullable String file;

  boolean isParquet() {
    return format == Format.PARQUET;
  }

  /** The format of whatever is printed, which beside a Parquet file is a table. */
  RowPrinter.Format printed() {
    return isParquet() ? RowPrinter.Format.TABLE : RowPrinter.Format.valueOf(format.name());
  }

  /** Refuses options that cannot work, before any row is read. */
  void check(Output output) {
    if (!isParquet() && file != null) {
      throw output.wrongUsage(
          "--out goes with --output parquet. Redirect any other format with >.");
    }
    if (isParquet() && output.isJson()) {
      throw output.wrongUsage("Give --output parquet or --json, not both.");
    }
    if (isParquet() && file == null && output.out().isInteractive()) {
      throw output.wrongUsage("Parquet is not for a terminal. Add --out FILE.parquet.");
    }
    if (file != null
        && !Locations.isS3(Locations.canonical(file))
        && Files.isDirectory(Path.of(Locations.canonical(file)))) {
      throw output.wrongUsage("--out names a folder. Name a file, such as evidence.parquet.");
    }
  }

  /** The target appears whole or not at all. With none, the file goes to standard output. */
  void deliver(Path made, AwsOptions aws) throws IOException {
    if (file == null) {
      Files.copy(made, System.out);
      if (System.out.checkError()) {
        throw new FlowlakeException(
            "Cannot write all of the Parquet file to standard output. Check the disk, or give --out FILE.");
      }
      return;
    }
    String target = Locations.canonical(file);
    try (NewFile out = aws.tableToRead(target).storage().create(target)) {
      Files.copy(made, out);
      out.publish();
    } catch (FileSystemException refused) {
      throw new FlowlakeException(
          "Cannot write %s. Give --out a file in a folder that you may write to.".formatted(target),
          refused);
    }
  }
}
