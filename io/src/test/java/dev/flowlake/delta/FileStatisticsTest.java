package dev.flowlake.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.flowlake.parquet.BatchWriter;
import dev.flowlake.parquet.ColumnStatistics;
import dev.flowlake.schema.ColumnType.Scalar;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FileStatisticsTest {
  private static JsonNode describe(Scalar type, Object least, Object greatest) throws IOException {
    ColumnStatistics column = new ColumnStatistics(List.of("outer", "c"), type, 1, least, greatest);
    return new ObjectMapper()
        .readTree(FileStatistics.describe(new BatchWriter.Written(9, 3, List.of(column))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"z", "é", "\uFFFF", "\uD83D\uDE00"})
  void longTextIsCutAndStillBounded(String piece) throws IOException {
    String text = "a" + piece.repeat(400);
    JsonNode json = describe(Scalar.STRING, text.getBytes(UTF_8), text.getBytes(UTF_8));
    FileStatistics statistics = FileStatistics.parse(json.toString());
    assertThat(json.at("/maxValues/outer/c").asText()).hasSizeBetween(1, 256);
    assertThat(statistics.mayHold(List.of("outer", "c"), text)).isTrue();
    assertThat(statistics.mayHold(List.of("outer", "c"), "c")).isFalse();
  }

  @Test
  void statisticsOfSomeColumnsSayNothingOfOthersOrWhenCutShort() {
    String json =
        """
        {"minValues":{"other":{"a":1},"a":5,"b":{"c":6}},"tightBounds":true,"nullCount":{"n":3},"numRecords":3}""";
    FileStatistics some = FileStatistics.parse(json, Set.of("a", "b", "n"));
    assertThat(some.least(List.of("a"), Scalar.LONG)).isEqualTo(5L);
    assertThat(some.least(List.of("b", "c"), Scalar.LONG)).isEqualTo(6L);
    assertThat(some.isAllNull(List.of("n"))).isTrue();
    assertThat(some.least(List.of("other", "a"), Scalar.LONG)).isNull();
    for (int cut = 0; cut < json.length(); cut++) {
      FileStatistics damaged = FileStatistics.parse(json.substring(0, cut), Set.of("a"));
      assertThat(damaged.least(List.of("a"), Scalar.LONG)).as("cut at %d", cut).isNull();
    }
  }

  @Test
  void timesAreRoundedOutwards() throws IOException {
    JsonNode json = describe(Scalar.TIMESTAMP, 1500L, 1500L);
    assertThat(json.at("/minValues/outer/c").asText()).isEqualTo("1970-01-01T00:00:00.001Z");
    assertThat(json.at("/maxValues/outer/c").asText()).isEqualTo("1970-01-01T00:00:00.002Z");
    assertThat(json.at("/nullCount/outer/c").asLong()).isEqualTo(1);
  }

  @Test
  void aBoundThatJsonCannotSayIsLeftOut() throws IOException {
    assertThat(
            describe(Scalar.DOUBLE, 0L, Double.doubleToLongBits(Double.POSITIVE_INFINITY))
                .path("maxValues"))
        .isEmpty();
  }
}
