package dev.flowlake.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DictionaryTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 7, 8, 5000})
  void valuesThatAreAddedTogetherAreNumberedByTheirFirstTurn(int room) {
    Random random = new Random(room);
    Dictionary dictionary = Dictionary.withRoomFor(room, room).emptyLike();
    Map<String, Integer> expected = new HashMap<>();
    ByteRanges ranges = new ByteRanges(100);
    for (int round = 0; round < 300; round++) {
      StringBuilder all = new StringBuilder();
      List<String> values = new ArrayList<>();
      ranges.clear();
      for (int i = random.nextInt(101); i > 0; i--) {
        String around = "x".repeat(random.nextInt(14));
        String value = i % 40 == 0 ? "" : around + random.nextInt(1000) + around;
        ranges.add(all.length(), value.length());
        all.append(value);
        values.add(value);
      }

      dictionary.addAll(all.toString().getBytes(UTF_8), ranges);

      for (int turn = 0; turn < values.size(); turn++) {
        expected.putIfAbsent(values.get(turn), expected.size());
        assertThat(ranges.id(turn)).isEqualTo(expected.get(values.get(turn)));
        assertThat(dictionary.text(ranges.id(turn))).isEqualTo(values.get(turn));
      }
    }
  }

  @Test
  void anAddressHasOneIdWhetherItCameWithItsNumberFirstOrLater() {
    Dictionary dictionary = new Dictionary();
    byte[] texts = "10.0.0.110.0.0.2".getBytes(UTF_8);

    int first = dictionary.addAddress(texts, 0, 8, 0x0A000001);
    assertThat(dictionary.add("10.0.0.1")).isEqualTo(first);
    int second = dictionary.add("10.0.0.2");
    assertThat(dictionary.addAddress(texts, 8, 8, 0x0A000002)).isEqualTo(second);

    assertThat(dictionary.size()).isEqualTo(2);
    assertThat(dictionary.addressBits(second)).isEqualTo(0x0A000002);
  }

  @Test
  void aMemoAsksOnceForEachValueThatARowHas() {
    Dictionary dictionary = new Dictionary();
    List.of("unused", "-1", "0", "-2147483647").forEach(dictionary::add);
    List<String> asked = new ArrayList<>();
    Memo memo =
        new Memo(
            (texts, id) -> {
              asked.add(texts.text(id));
              return Integer.parseInt(texts.text(id));
            });
    TextColumn column = new TextColumn(dictionary, new int[] {3, 1, TextColumn.NULL, 3, 2}, 5);

    assertThat(memo.apply(column))
        .containsExactly(-2147483647, -1, TextColumn.NULL, -2147483647, 0);
    assertThat(memo.apply(column))
        .containsExactly(-2147483647, -1, TextColumn.NULL, -2147483647, 0);
    assertThat(asked).containsExactly("-2147483647", "-1", "0");
  }
}
