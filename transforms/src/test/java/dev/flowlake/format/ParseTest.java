package dev.flowlake.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.flowlake.records.Decoded;
import dev.flowlake.records.Recipe;
import dev.flowlake.records.Records;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import dev.flowlake.source.Unit;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.util.SerializableUtils;
import org.apache.beam.sdk.values.PCollection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ParseTest {
  @Test
  void itGivesRecordsOfItsUnitsWithADecoderThatWorkersCanTake() throws IOException {
    Pipeline pipeline = Pipeline.create();
    PCollection<Unit> units = pipeline.apply(Create.empty(SerializableCoder.of(Unit.class)));

    Records records = units.apply(Parse.logs().withFormat(LogFormat.ZEEK).withDelimiter(';'));

    assertThat(records.units()).isSameAs(units);
    Recipe shipped = SerializableUtils.clone(records.recipe());
    assertThat(Decoded.of(shipped, TestdataTest.files("zeek").get(0)).rows()).hasSize(4);
  }

  @Test
  void aTableRemembersItsTimeField(@TempDir Path folder) throws IOException {
    Records first =
        Pipeline.create()
            .apply(Create.empty(SerializableCoder.of(Unit.class)))
            .apply(Parse.logs().withTimeField("seen"));
    TableShape table = new TableShape(TableSchema.EMPTY, List.of(), first.recipe().settings());
    Path file = new Logs(folder).write("a", "time,seen\n2020-01-01,2026-01-01\n");

    assertThat(Decoded.into(table, Logs.recipe(Parse.logs()), file).column("date"))
        .containsExactly(LocalDate.of(2026, 1, 1));
  }

  @Test
  void optionsAreCheckedWhenSet() {
    assertThatThrownBy(() -> Parse.logs().withHeaders("a,,b")).hasMessageContaining("empty");
    assertThatThrownBy(() -> Parse.logs().withDelimiter('"')).hasMessageContaining("quote");
    assertThatThrownBy(() -> Parse.logs().withTimeFormat("%Y-%b")).hasMessageContaining("pattern");
    assertThatThrownBy(() -> Parse.logs().withMaxRejectRate(5)).hasMessageContaining("0.05");
    assertThatThrownBy(() -> LogFormat.named("xml")).hasMessageContaining("s3-access");
  }
}
