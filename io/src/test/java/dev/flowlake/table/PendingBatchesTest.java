package dev.flowlake.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.Origin;
import dev.flowlake.batch.TextColumn;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class PendingBatchesTest {
  private static final int MEGABYTE = 1 << 20;

  @Test
  void aSharedDictionaryCostsNothingAndEachOtherItsBytes() {
    Dictionary shared = large();

    assertThat(batchesThatFill(() -> shared)).isEqualTo(8);
    assertThat(batchesThatFill(PendingBatchesTest::large)).isEqualTo(3);
  }

  @Test
  void aDictionaryThatGrowsCostsItsGrowth() {
    Dictionary growing = new Dictionary();
    Supplier<Dictionary> withOneMore =
        () -> {
          growing.add(Integer.toString(growing.size()).repeat(MEGABYTE));
          return growing;
        };

    assertThat(batchesThatFill(withOneMore)).isEqualTo(3);
  }

  private static Dictionary large() {
    Dictionary dictionary = new Dictionary();
    dictionary.add("x".repeat(MEGABYTE));
    return dictionary;
  }

  private static int batchesThatFill(Supplier<Dictionary> dictionaries) {
    PendingBatches pending = new PendingBatches(Map.of());
    while (!pending.isFull(2 * MEGABYTE)) {
      TextColumn texts = new TextColumn(dictionaries.get(), new int[Batch.ROWS], Batch.ROWS);
      pending.add(new Batch(Map.of("text", texts), Batch.ROWS, Origin.NONE));
    }
    return pending.batches().size();
  }
}
