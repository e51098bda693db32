package dev.flowlake.enrich;

import static java.util.Objects.requireNonNull;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.format.Kinds;
import dev.flowlake.format.kind.DefaultEnrichment;
import dev.flowlake.format.kind.Kind;
import dev.flowlake.index.Role;
import dev.flowlake.index.Roles;
import dev.flowlake.records.OpenFile;
import dev.flowlake.schema.ColumnType.Scalar;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes the columns that need no reference data. */
final class DefaultColumns implements Enrichment.Joiner {
  private static final int MOST_REPEATED = 16;

  private final Map<Side, Scopes> scopes = Map.of(Side.SRC, new Scopes(), Side.DST, new Scopes());
  private final Memo namedTransports = new Memo(ProtocolNames::transport);
  private final Map<Kind, Roles> rolesOfKinds = new HashMap<>();
  private final Dictionary keyParts = new Dictionary();

  /** Arrays that repeat one id of {@link #keyParts}, which batches share. */
  private final Map<Integer, int[]> repeated = new HashMap<>();

  @Override
  public Map<String, Column> columnsFor(Batch batch, OpenFile file) {
    Map<String, Column> added = new LinkedHashMap<>();
    Kind kind = Kinds.of(file.kind());
    Roles roles = rolesOfKinds.computeIfAbsent(kind, Kind::roles);
    for (DefaultEnrichment enrichment : kind.defaultEnrichment()) {
      switch (enrichment) {
        case FLOW_LOG_ID -> added.put("flow_log_id", repeat(file.key().flowLogId(), batch));
        case ORIGIN -> addOrigin(batch, file, added);
        case SERVICES_BY_PROTOCOL_NUMBER -> {
          NumberColumn protocols = Side.first(batch, roles, Role.PROTOCOL, NumberColumn.class);
          if (protocols == null) {
            protocols = (NumberColumn) Column.constant(Scalar.INT, null, batch.size());
          }
          added.put("protocol_name", ProtocolNames.ofProtocols(protocols));
          addServices(batch, file, ProtocolNames.transports(protocols), added);
        }
        case SERVICES_BY_PROTOCOL_NAME -> {
          TextColumn protocols = Side.first(batch, roles, Role.PROTOCOL, TextColumn.class);
          if (protocols != null) {
            added.put("protocol_name", protocols);
            addServices(batch, file, namedTransports.apply(protocols), added);
          }
        }
        case SCOPES -> addScopes(batch, file, added);
        case TCP_FLAG_NAMES -> {
          NumberColumn flags = Side.first(batch, roles, Role.TCP_FLAGS, NumberColumn.class);
          if (flags != null) {
            added.put("tcp_flag_names", ProtocolNames.ofTcpFlags(flags));
          }
        }
      }
    }
    return added;
  }

  private void addOrigin(Batch batch, OpenFile file, Map<String, Column> added) {
    added.put("log_account_id", repeat(file.key().accountId(), batch));
    added.put("log_region", repeat(file.key().region(), batch));
  }

  private void addServices(
      Batch batch, OpenFile file, int[] transports, Map<String, Column> added) {
    for (Side side : Side.BOTH) {
      NumberColumn ports = side.ports(batch, file);
      added.put(
          side.column("service"),
          ports == null ? repeat(null, batch) : ProtocolNames.ofPorts(ports, transports));
    }
  }

  private void addScopes(Batch batch, OpenFile file, Map<String, Column> added) {
    for (Side side : Side.BOTH) {
      TextColumn addresses = side.addresses(batch, file);
      if (addresses != null) {
        added.put(side.column("scope"), requireNonNull(scopes.get(side)).of(addresses));
      }
    }
  }

  private TextColumn repeat(@Nullable String text, Batch batch) {
    int id = text == null ? TextColumn.NULL : keyParts.add(text);
    int[] ids = repeated.get(id);
    if (ids == null || ids.length < batch.size()) {
      if (repeated.size() > MOST_REPEATED) {
        repeated.clear();
      }
      ids = new int[batch.size()];
      Arrays.fill(ids, id);
      repeated.put(id, ids);
    }
    return new TextColumn(keyParts, ids, batch.size());
  }
}
