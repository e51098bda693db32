package dev.flowlake.enrich;

import dev.flowlake.address.Address;
import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.records.OpenFile;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;

/** Joins attributes to both sides' addresses, with one search for each distinct address. */
final class AddressJoiner implements Enrichment.Joiner {
  private final Attributes attributes;
  private final Map<Side, Memo> memos = new EnumMap<>(Side.class);

  /** The search gives the number of a row of the attributes, or {@link TextColumn#NULL}. */
  AddressJoiner(Attributes attributes, ToIntFunction<Address> search) {
    this.attributes = attributes;
    for (Side side : Side.BOTH) {
      memos.put(
          side,
          new Memo(
              (dictionary, id) -> {
                Address address = Address.parse(dictionary, id);
                return address == null ? TextColumn.NULL : search.applyAsInt(address);
              }));
    }
  }

  static List<String> columns(Collection<String> attributes) {
    return Side.BOTH.stream().flatMap(side -> attributes.stream().map(side::column)).toList();
  }

  @Override
  public Map<String, Column> columnsFor(Batch batch, OpenFile file) {
    Map<String, Column> added = new LinkedHashMap<>();
    memos.forEach(
        (side, memo) -> {
          TextColumn addresses = side.addresses(batch, file);
          if (addresses != null) {
            added.putAll(attributes.take(memo.apply(addresses), side.column("")));
          }
        });
    return added;
  }
}
