package dev.flowlake.enrich;

import dev.flowlake.batch.Column;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.TextColumn;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.beam.sdk.options.PipelineOptions;

/**
 * Adds the instance, type, name and tags of the network interface that logged a row ({@code
 * eni_name}), and of those that have its source and its destination address ({@code src_eni_name},
 * {@code dst_eni_name}).
 *
 * <pre>{@code
 * Enrich.withDefaults().and(NetworkInterfaces.from("s3://reference/interfaces.json"));
 * }</pre>
 */
public final class NetworkInterfaces extends Enrichment {
  private static final long serialVersionUID = 1;

  private final ReferenceFile file;

  private NetworkInterfaces(ReferenceFile file) {
    this.file = file;
  }

  /**
   * Reads the JSON of {@code aws ec2 describe-network-interfaces}, local or in S3. The answers for
   * several accounts and regions may follow each other in the file.
   */
  public static NetworkInterfaces from(String location) {
    return new NetworkInterfaces(ReferenceFile.at(location));
  }

  String location() {
    return file.location();
  }

  @Override
  Enrichment checked(PipelineOptions options) {
    LastGood.fresh(file.source(options, InterfaceList::parse), InterfaceList.class);
    return new NetworkInterfaces(file.forWorkers(options));
  }

  @Override
  List<String> columns(PipelineOptions options) {
    return Stream.concat(
            InterfaceList.COLUMNS.stream(), AddressJoiner.columns(InterfaceList.COLUMNS).stream())
        .toList();
  }

  @Override
  Joiner open(PipelineOptions options) {
    InterfaceList list =
        LastGood.orLast(file.source(options, InterfaceList::parse), InterfaceList.class);
    Memo byId = new Memo(list::withId);
    Map<String, Memo> byAddress = new HashMap<>();
    Function<String, Memo> memoOf =
        column -> byAddress.computeIfAbsent(column, first -> new Memo(list::withAddress));
    return (batch, log) -> {
      Map<String, Column> added = new LinkedHashMap<>();
      int[] loggers = null;
      if (batch.column("interface_id") instanceof TextColumn ids) {
        loggers = byId.apply(ids);
        added.putAll(list.attributes().take(loggers, ""));
      }
      for (Side side : Side.BOTH) {
        TextColumn addresses = side.addresses(batch, log);
        if (addresses == null) {
          continue;
        }
        int[] owners = memoOf.apply(side.name()).apply(addresses);
        // Behind a gateway, the address in the packet is the true end.
        String inPacket = side == Side.SRC ? "pkt_srcaddr" : "pkt_dstaddr";
        if (batch.column(inPacket) instanceof TextColumn ends) {
          int[] trueOwners = memoOf.apply(inPacket).apply(ends);
          for (int row = 0; row < owners.length; row++) {
            owners[row] = ends.isNull(row) ? owners[row] : trueOwners[row];
          }
        }
        for (int row = 0; row < owners.length; row++) {
          owners[row] = list.owner(owners[row], loggers == null ? TextColumn.NULL : loggers[row]);
        }
        added.putAll(list.attributes().take(owners, side.column("")));
      }
      return added;
    };
  }
}
