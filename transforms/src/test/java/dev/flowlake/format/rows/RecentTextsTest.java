package dev.flowlake.format.rows;

import static org.assertj.core.api.Assertions.assertThat;

import dev.flowlake.format.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecentTextsTest {
  @ParameterizedTest
  @ValueSource(ints = {8, 16, 70})
  void valuesThatDifferInOneByteOrOnlyInLengthStayApart(int longest, @TempDir Path folder)
      throws IOException {
    Random chance = new Random(1);
    List<String> values = new ArrayList<>();
    StringBuilder log = new StringBuilder("bytes action\n");
    // Enough distinct values to fill one dictionary and begin the next. Longer ones come late.
    for (int row = 0; row < 200_000; row++) {
      char[] value = "a".repeat(1 + chance.nextInt(row < 150_000 ? longest : 70)).toCharArray();
      value[chance.nextInt(value.length)] = (char) ('a' + chance.nextInt(2));
      values.add(row % 2 == 0 ? new String(value) : "v" + row);
      log.append("1 ").append(values.get(row)).append('\n');
    }

    assertThat(new Logs(folder).read(log.toString()).column("action")).isEqualTo(values);
  }
}
