package dev.flowlake.format.rows;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.flowlake.address.Address;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.format.content.ByteSearch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KnownAddressesTest {
  private static final List<String> ODD =
      List.of(
          "-",
          "",
          "0.0.0.0",
          "255.255.255.255",
          "255.255.255.2555",
          "::1",
          "::ffff:1.2.3.4",
          "2001:db8::7",
          "1.2.3.4",
          "1.2.3.4.",
          "1.2.3",
          "01.2.3.4",
          "1.2.3.256",
          "===============");

  private final Random chance = new Random(1);

  @Test
  void eachRowKeepsItsTextAndItsNumberAmongLookAlikes() {
    FieldReader reader = FieldReader.of(new FieldSpec("srcaddr", Syntax.ADDRESS, "-"));
    Map<List<Object>, Integer> idsOfTexts = new HashMap<>();
    List<String> earlier = new ArrayList<>(ODD);
    // Enough distinct addresses to fill one dictionary and half of the next.
    for (int batch = 0; batch < 2000; batch++) {
      List<String> values = new ArrayList<>();
      for (int row = 0; row < Cells.ROWS; row++) {
        values.add(next(earlier));
      }
      Cells cells = cellsOf(values);

      reader.start(Cells.ROWS);
      reader.read(cells, 0);

      TextColumn column = (TextColumn) reader.finish(Cells.ROWS);
      for (int row = 0; row < Cells.ROWS; row++) {
        String value = values.get(row);
        Address address = Address.parse(value);
        assertThat(cells.faults.containsKey(row)).isEqualTo(address == null && !value.equals("-"));
        assertThat(column.text(row)).isEqualTo(address == null ? null : value);
        if (address != null) {
          int id = column.ids()[row];
          assertThat(Address.parse(column.dictionary(), id)).isEqualTo(address);
          assertThat(idsOfTexts.computeIfAbsent(List.of(column.dictionary(), value), text -> id))
              .isEqualTo(id);
        }
      }
    }
    assertThat(idsOfTexts.keySet().stream().map(key -> key.get(0)).distinct())
        .hasSizeGreaterThan(1);
  }

  /** A new address, a recent one, an odd text, or a recent address with one character changed. */
  private String next(List<String> earlier) {
    String recent = earlier.get(earlier.size() - 1 - chance.nextInt(ODD.size()));
    int sort = chance.nextInt(10);
    if (sort < 4) {
      earlier.add(
          chance.nextInt(256) + "." + chance.nextInt(256) + "." + chance.nextInt(20) + "." + sort);
      return earlier.get(earlier.size() - 1);
    }
    if (sort < 7 && !recent.isEmpty()) {
      char[] changed = recent.toCharArray();
      changed[chance.nextInt(changed.length)] = (char) chance.nextInt(128);
      return new String(changed);
    }
    return sort < 9 ? recent : ODD.get(chance.nextInt(ODD.size()));
  }

  /** No separator stands between the values, so that a read past the end of one would show. */
  private static Cells cellsOf(List<String> values) {
    byte[] text = String.join("", values).getBytes(UTF_8);
    Cells cells = new Cells();
    cells.bytes = Arrays.copyOf(text, text.length + ByteSearch.PADDING);
    cells.cells = new long[values.size()];
    cells.width = 1;
    int from = 0;
    for (String value : values) {
      cells.cells[cells.count++] = Cells.of(from, from + value.length());
      from += value.length();
    }
    return cells;
  }
}
