package dev.flowlake.match.watch;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReaderRestTest {
  @ParameterizedTest
  @CsvSource({
    "PT30S, 0, 10",
    "PT30S, 400, 100",
    "PT30S, 20000, 300",
    "PT2S, 20000, 20",
    "PT0.1S, 20000, 10",
    "PT1H, 20000, 1000"
  })
  void onTheDirectRunnerARestGrowsWhileWorkAwaitsItsCommit(
      Duration interval, long sinceLastUnit, long expected) {
    ReaderRest rest = ReaderRest.of(true, interval);

    assertThat(rest.millis(false, sinceLastUnit)).isEqualTo(expected);
    assertThat(rest.millis(true, sinceLastUnit)).isEqualTo(1000);
  }

  @ParameterizedTest
  @CsvSource({"false, 10", "true, 100"})
  void onOtherRunnersARestStaysShorterThanSparksBatch(boolean idle, long expected) {
    assertThat(ReaderRest.of(false, Duration.ofHours(1)).millis(idle, 20_000)).isEqualTo(expected);
  }
}
