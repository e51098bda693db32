package dev.flowlake.ledger;

import static java.util.Objects.requireNonNull;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.ColumnBuilder;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.Origin;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.parquet.ParquetReader;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.source.FileReport;
import dev.flowlake.source.LogKey;
import dev.flowlake.storage.NewFile;
import dev.flowlake.storage.StoredFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Ledger entries as a Parquet file. */
final class SegmentFormat {
  /** Only a file in which some entry has such records has this column. */
  private static final String FILTERED = "filtered";

  private SegmentFormat() {}

  static byte[] encode(List<LedgerEntry> entries) throws IOException {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    try (BatchWriter writer = new BatchWriter(NewFile.into(content))) {
      writer.write(batch(entries));
      writer.finish();
    }
    return content.toByteArray();
  }

  /** The entries by location. */
  static NavigableMap<String, LedgerEntry> decode(byte[] content) throws IOException {
    NavigableMap<String, LedgerEntry> entries = new TreeMap<>();
    ParquetReader reader = ParquetReader.open(content);
    for (Batch batch = reader.next(); batch != null; batch = reader.next()) {
      for (int row = 0; row < batch.size(); row++) {
        LedgerEntry entry = entry(batch, row);
        entries.put(entry.location(), entry);
      }
    }
    return entries;
  }

  private static Batch batch(List<LedgerEntry> entries) {
    Map<String, Column> columns = new LinkedHashMap<>();
    columns.put("location", text(entries, LedgerEntry::location));
    columns.put("size", numbers(entries, entry -> entry.report().file().size()));
    columns.put("modified", numbers(entries, entry -> entry.report().file().modified()));
    columns.put("version", text(entries, entry -> entry.report().file().version()));
    columns.put("failure", text(entries, entry -> entry.report().failure()));
    columns.put("rows", numbers(entries, entry -> entry.report().rows()));
    columns.put("rejects", numbers(entries, entry -> entry.report().rejects()));
    columns.put("gaps", numbers(entries, entry -> entry.report().gaps()));
    columns.put("earliest", numbers(entries, entry -> entry.report().earliest()));
    columns.put("latest", numbers(entries, entry -> entry.report().latest()));
    columns.put("attempt", text(entries, LedgerEntry::attempt));
    columns.put("read_at", numbers(entries, LedgerEntry::readAt));
    columns.put("origin", text(entries, LedgerEntry::origin));
    if (entries.stream().anyMatch(entry -> entry.report().filtered() > 0)) {
      columns.put(FILTERED, numbers(entries, entry -> entry.report().filtered()));
    }
    return new Batch(columns, entries.size(), Origin.NONE);
  }

  private static LedgerEntry entry(Batch batch, int row) {
    StoredFile file =
        new StoredFile(
            text(batch, "location", row),
            number(batch, "size", row),
            number(batch, "modified", row),
            text(batch, "version", row));
    FileReport report =
        new FileReport(
                file,
                requireNonNull(batch.text("failure")).text(row),
                number(batch, "rows", row),
                number(batch, "rejects", row),
                number(batch, "gaps", row),
                number(batch, "earliest", row),
                number(batch, "latest", row))
            .withFiltered(batch.column(FILTERED) == null ? 0 : number(batch, FILTERED, row));
    // The first release stored no origin.
    String origin =
        batch.text("origin") == null
            ? LedgerEntry.originOf(LogKey.ofBuiltInLayouts(file.location()))
            : text(batch, "origin", row);
    return new LedgerEntry(
        report, text(batch, "attempt", row), number(batch, "read_at", row), origin);
  }

  private static Column text(
      List<LedgerEntry> entries, Function<LedgerEntry, @Nullable String> value) {
    ColumnBuilder column = new ColumnBuilder(Scalar.STRING);
    entries.forEach(entry -> column.add(value.apply(entry)));
    return column.build();
  }

  private static String text(Batch batch, String column, int row) {
    return requireNonNull(requireNonNull(batch.text(column)).text(row));
  }

  private static Column numbers(List<LedgerEntry> entries, ToLongFunction<LedgerEntry> value) {
    return new NumberColumn(
        Scalar.LONG, entries.stream().mapToLong(value).toArray(), null, entries.size());
  }

  private static long number(Batch batch, String column, int row) {
    return requireNonNull(batch.numbers(column)).values()[row];
  }
}
