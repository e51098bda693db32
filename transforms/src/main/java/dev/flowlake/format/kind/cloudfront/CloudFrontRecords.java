package dev.flowlake.format.kind.cloudfront;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.flowlake.batch.Batch;
import dev.flowlake.format.container.NamedRecord;
import dev.flowlake.format.container.RecordSink;
import dev.flowlake.format.content.ByteSearch;
import dev.flowlake.format.reader.LogFile;
import dev.flowlake.format.rows.Cells;
import dev.flowlake.format.rows.Rows;
import dev.flowlake.format.values.Rescued;
import dev.flowlake.format.values.Scalars;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads JSON, CSV and Parquet, where CloudFront writes every value as text. The values become the
 * cells of a buffer, so that they get the same types and checks as those of a line.
 */
final class CloudFrontRecords implements RecordSink {
  private final LogFile file;
  private final Rows rows;
  private final Set<String> names;

  CloudFrontRecords(LogFile file, List<String> header) throws IOException {
    this.file = file;
    this.rows = CloudFrontBatches.rowsOf(file);
    this.names = new LinkedHashSet<>(header);
  }

  void acceptColumns(Batch batch) throws IOException {
    List<NamedRecord> records = new ArrayList<>();
    for (int row = 0; row < batch.size(); row++) {
      Map<String, Object> fields = new HashMap<>();
      batch
          .row(row)
          .forEach(
              (name, value) -> {
                if (value != null) {
                  fields.put(name, value);
                }
              });
      records.add(new NamedRecord(batch.origin().line(row), batch.origin().text(row), fields));
    }
    accept(records);
  }

  @Override
  public void accept(List<NamedRecord> records) throws IOException {
    records.forEach(record -> names.addAll(record.fields().keySet()));
    rows.use(CloudFrontFields.layout(List.copyOf(names), file.input().table()));
    ByteArrayOutputStream buffer = new ByteArrayOutputStream();
    long[] cells = new long[records.size() * (names.size() + 1)];
    int at = 0;
    for (NamedRecord record : records) {
      for (String name : names) {
        cells[at++] = write(record.fields().get(name), buffer);
      }
      cells[at++] = write(record.text(), buffer);
    }
    buffer.writeBytes(new byte[ByteSearch.PADDING]);
    rows.readFrom(buffer.toByteArray(), buffer.size());
    at = 0;
    for (NamedRecord record : records) {
      System.arraycopy(cells, at, rows.cells(), rows.firstCell(), names.size());
      at += names.size();
      long text = cells[at++];
      rows.add(record.line(), Cells.from(text), Cells.to(text));
    }
    rows.flush();
  }

  private static long write(@Nullable Object value, ByteArrayOutputStream buffer) {
    if (value == null || value.equals("")) {
      return Cells.ABSENT;
    }
    int from = buffer.size();
    String text =
        value instanceof Map || value instanceof List
            ? Rescued.json(value)
            : Scalars.wholeOrText(value);
    buffer.writeBytes(text.getBytes(UTF_8));
    return Cells.of(from, buffer.size());
  }
}
