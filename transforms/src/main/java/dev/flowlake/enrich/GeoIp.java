package dev.flowlake.enrich;

import dev.flowlake.batch.Column;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.schema.ColumnType.Scalar;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.beam.sdk.options.PipelineOptions;

/**
 * Adds where each address is and whose network it is in, from MaxMind databases. A country database
 * gives {@code src_country}, a city database that and {@code src_city}, and an ASN database {@code
 * src_asn} and {@code src_as_org}; each with its {@code dst_} twin.
 *
 * <pre>{@code
 * Enrich.withDefaults().and(GeoIp.from("GeoLite2-Country.mmdb", "GeoLite2-ASN.mmdb"));
 * }</pre>
 */
public final class GeoIp extends Enrichment {
  private static final long serialVersionUID = 1;

  private final List<ReferenceFile> files;

  private GeoIp(List<ReferenceFile> files) {
    this.files = files;
  }

  /** Reads {@code .mmdb} files, local or in S3. Of two that give a column, the first fills it. */
  public static GeoIp from(String... locations) {
    if (locations.length == 0) {
      throw new IllegalArgumentException("GeoIp needs at least one database.");
    }
    return new GeoIp(Stream.of(locations).map(ReferenceFile::at).toList());
  }

  List<String> locations() {
    return files.stream().map(ReferenceFile::location).toList();
  }

  @Override
  Enrichment checked(PipelineOptions options) {
    for (ReferenceFile file : files) {
      LastGood.fresh(file.source(options, GeoDatabase::parse), GeoDatabase.class);
    }
    return new GeoIp(files.stream().map(file -> file.forWorkers(options)).toList());
  }

  @Override
  List<String> columns(PipelineOptions options) {
    return AddressJoiner.columns(
        databases(options).flatMap(database -> database.attributes().stream()).distinct().toList());
  }

  @Override
  Joiner open(PipelineOptions options) {
    List<Joiner> joiners = databases(options).map(GeoIp::joiner).toList();
    return (batch, file) -> {
      Map<String, Column> added = new LinkedHashMap<>();
      for (Joiner joiner : joiners) {
        joiner.columnsFor(batch, file).forEach(added::putIfAbsent);
      }
      return added;
    };
  }

  private Stream<GeoDatabase> databases(PipelineOptions options) {
    return files.stream()
        .map(file -> LastGood.orLast(file.source(options, GeoDatabase::parse), GeoDatabase.class));
  }

  private static Joiner joiner(GeoDatabase database) {
    Attributes places = new Attributes(database.attributes());
    Map<List<String>, Integer> numbers = new HashMap<>(Map.of(List.of(), TextColumn.NULL));
    Joiner texts =
        new AddressJoiner(
            places, address -> numbers.computeIfAbsent(database.find(address), places::add));
    Memo asNumbers = new Memo((dictionary, id) -> Integer.parseUnsignedInt(dictionary.text(id)));
    return (batch, file) -> {
      Map<String, Column> added = texts.columnsFor(batch, file);
      for (Side side : Side.BOTH) {
        added.computeIfPresent(
            side.column(GeoDatabase.ASN), (name, text) -> numbers((TextColumn) text, asNumbers));
      }
      return added;
    };
  }

  private static NumberColumn numbers(TextColumn text, Memo parsed) {
    int[] unsigned = parsed.apply(text);
    long[] values = new long[unsigned.length];
    boolean[] nulls = new boolean[unsigned.length];
    for (int row = 0; row < values.length; row++) {
      values[row] = Integer.toUnsignedLong(unsigned[row]);
      nulls[row] = text.isNull(row);
    }
    return new NumberColumn(Scalar.LONG, values, nulls, values.length);
  }
}
