package dev.flowlake.format.kind.vpc;

import dev.flowlake.format.container.Container;
import dev.flowlake.format.container.RecordSample;
import dev.flowlake.format.container.RecordSink;
import dev.flowlake.format.container.cloudwatch.Envelope;
import dev.flowlake.format.container.cloudwatch.MessageSink;
import dev.flowlake.format.container.parquet.ColumnSink;
import dev.flowlake.format.container.parquet.ParquetColumns;
import dev.flowlake.format.kind.DefaultEnrichment;
import dev.flowlake.format.kind.Kind;
import dev.flowlake.format.reader.Format;
import dev.flowlake.format.reader.LogFile;
import dev.flowlake.index.Role;
import dev.flowlake.index.Roles;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.PartitionValue;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** VPC and Transit Gateway flow logs, however they were delivered. */
@Internal
public final class VpcKind implements Kind {

  @Override
  public String name() {
    return VpcFields.KIND;
  }

  @Override
  public Roles roles() {
    return Roles.NONE
        .with(Role.SOURCE, "srcaddr", "pkt_srcaddr")
        .with(Role.DESTINATION, "dstaddr", "pkt_dstaddr")
        .with(Role.SOURCE_PORT, "srcport")
        .with(Role.DESTINATION_PORT, "dstport")
        .with(Role.PROTOCOL, "protocol")
        .with(Role.TCP_FLAGS, "tcp_flags")
        .with(Role.BYTES, "bytes")
        .with(Role.ACTION, "action")
        .with(Role.ALLOWED, "action:accept")
        .with(Role.REFUSED, "action:reject")
        .with(Role.ACCOUNT, "account_id");
  }

  @Override
  public Format ownFormat() {
    return new VpcFormat();
  }

  @Override
  public boolean isTriedBeforeJson() {
    return true;
  }

  @Override
  public boolean isExpected(LogFile file) {
    return VpcFormat.isExpected(file);
  }

  @Override
  public Set<Container> containers() {
    return Set.of(Container.JSON, Container.CSV, Container.PARQUET);
  }

  @Override
  public @Nullable RecordSink records(LogFile file, RecordSample sample) throws IOException {
    if (areFlows(file, sample.names())) {
      return new FlowRecords(file, sample.header());
    }
    return FlowMessages.recognises(file, sample.names(), sample.records())
        ? new FlowMessages(file)
        : null;
  }

  @Override
  public @Nullable ColumnSink columns(LogFile file, ParquetColumns columns) throws IOException {
    // AWS's own folders are not fields of a flow: a text delivery has them too.
    boolean delivered = columns.hasFolder("vpcflowlogs");
    List<PartitionValue> partition =
        columns.partition(name -> !delivered && VpcFields.known(name) != null);
    List<String> added = partition.stream().map(value -> value.column().name()).toList();
    return areFlows(file, Stream.concat(columns.own().stream(), added.stream()).toList())
        ? new ColumnSink(partition, new FlowColumns(file, added)::accept)
        : null;
  }

  private boolean areFlows(LogFile file, Collection<String> names) {
    boolean expected = isExpected(file);
    return (expected || file.options().timeField() == null) && VpcFields.areFlows(names, expected);
  }

  @Override
  public @Nullable MessageSink messages(LogFile file, String first) throws IOException {
    return isExpected(file) || FlowMessages.isFlow(first) ? asFlows(file) : null;
  }

  /**
   * Whether envelopes hold flows although their first message, being custom or damaged, does not
   * show it.
   */
  public static boolean mayBeFlows(LogFile file, Envelope envelope) {
    return !file.options().headers().isEmpty()
        || (envelope.stream() != null
            && envelope.stream().matches("(eni|tgw|tgw-attach)-\\p{XDigit}+(-[a-z]+)?"))
        || FlowMessages.areMostlyFlows(file.content().head());
  }

  /** Reads messages as flows, whatever they look like. */
  public static MessageSink asFlows(LogFile file) throws IOException {
    return new VpcLines(file, new FlowHeaders());
  }

  @Override
  public @Nullable String knownField(String spelling) {
    return VpcFields.known(spelling);
  }

  @Override
  public List<DefaultEnrichment> defaultEnrichment() {
    return List.of(
        DefaultEnrichment.FLOW_LOG_ID,
        DefaultEnrichment.ORIGIN,
        DefaultEnrichment.SERVICES_BY_PROTOCOL_NUMBER,
        DefaultEnrichment.SCOPES,
        DefaultEnrichment.TCP_FLAG_NAMES);
  }

  @Override
  public boolean alwaysHasBothEnds() {
    return true;
  }

  @Override
  public boolean hasOcsfMapping() {
    return true;
  }

  @Override
  public boolean isNamedBy(String location) {
    return Locations.name(location).contains("_vpcflowlogs_");
  }
}
