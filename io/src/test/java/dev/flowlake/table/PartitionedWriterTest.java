package dev.flowlake.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.flowlake.batch.Batch;
import dev.flowlake.delta.DataFile;
import dev.flowlake.parquet.DuckDb;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.LocalStorage;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PartitionedWriterTest {
  private static final TableSchema SCHEMA =
      TableSchema.of(
          new Field("date", Scalar.DATE),
          new Field("id", Scalar.LONG),
          new Field("text", Scalar.STRING));

  @TempDir Path folder;

  /** Writes rows, and holds the files to having each row once, under its day. */
  private List<DataFile> write(int batches, int textLength, IntUnaryOperator dayOfRow)
      throws Exception {
    Table table = new Table(new LocalStorage(), folder.toString());
    int rows = batches * Batch.ROWS;
    try (PartitionedWriter writer =
        new PartitionedWriter(table, new TableShape(SCHEMA, List.of("date"), Map.of()))) {
      for (int first = 0; first < rows; first += Batch.ROWS) {
        writer.write(
            Batch.of(
                SCHEMA,
                IntStream.range(first, first + Batch.ROWS)
                    .mapToObj(
                        id -> {
                          LocalDate day = LocalDate.ofEpochDay(dayOfRow.applyAsInt(id));
                          return Map.of(
                              "date", day, "id", id, "text", day + "x".repeat(textLength) + id);
                        })
                    .toList()));
      }
      List<DataFile> files = writer.finish();
      assertThat(
              DuckDb.query(
                  "SELECT count(*), count(DISTINCT id) FILTER (starts_with(text, date::VARCHAR) AND ends_with(text, id::VARCHAR)) FROM read_parquet('%s/date=*/*.parquet')"
                      .formatted(folder)))
          .containsExactly(List.of(Integer.toString(rows), Integer.toString(rows)));
      return files;
    }
  }

  @Test
  void rowsThatJumpBetweenDaysGiveOneFileForEachThoughTheyDoNotFitInMemory() throws Exception {
    assertThat(write(30, 500, id -> id * 31 % 100)).hasSize(100);
  }

  @Test
  void batchesOfOneDayKeepTheirOrderAndTheColumnsThatOnlySomeHave() throws Exception {
    Table table = new Table(new LocalStorage(), folder.toString());
    TableSchema narrow = new TableSchema(SCHEMA.fields().subList(0, 2));
    try (PartitionedWriter writer =
        new PartitionedWriter(table, new TableShape(SCHEMA, List.of("date"), Map.of()))) {
      for (int id = 0; id < 100; id++) {
        LocalDate day = LocalDate.ofEpochDay(id / 7 % 2);
        writer.write(
            Batch.of(
                id % 10 < 5 ? narrow : SCHEMA,
                List.of(Map.of("date", day, "id", id, "text", "t" + id))));
      }
      assertThat(writer.finish()).hasSize(2);
    }

    assertThat(
            DuckDb.query(
                """
                SELECT count(*), count(text), count(*) FILTER (text = 't' || id),
                  count(*) FILTER (date = DATE '1970-01-01' + (id // 7 % 2)::INT),
                  list(id ORDER BY date, file_row_number) = list(id ORDER BY date, id)
                FROM read_parquet('FOLDER/date=*/*.parquet', file_row_number = true)"""
                    .replace("FOLDER", folder.toString())))
        .containsExactly(List.of("100", "50", "50", "100", "true"));
  }

  @Test
  void daysInOrderGiveOneFileEachAndOneThatComesAgainASecond() throws Exception {
    assertThat(write(26, 0, id -> id / 5000 % 20)).hasSize(22);
  }
}
