package dev.flowlake.enrich;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.format.Kinds;
import dev.flowlake.index.ColumnPath;
import dev.flowlake.index.Role;
import dev.flowlake.index.Roles;
import dev.flowlake.records.OpenFile;
import dev.flowlake.schema.ColumnType.Scalar;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One end of a flow or a request. */
enum Side {
  SRC("src_", Role.SOURCE, Role.SOURCE_PORT),
  DST("dst_", Role.DESTINATION, Role.DESTINATION_PORT);

  /**
   * The kinds whose names are enriched in any log. One more would add columns to existing generic
   * tables.
   */
  private static final List<String> KNOWN_IN_ANY_LOG = List.of("vpc", "zeek", "s3-access");

  private static final Map<String, Roles> ROLES = new ConcurrentHashMap<>();

  static final List<Side> BOTH = List.of(values());

  private final String prefix;
  private final Role address;
  private final Role port;

  Side(String prefix, Role address, Role port) {
    this.prefix = prefix;
    this.address = address;
    this.port = port;
  }

  /** The name of this side's column for an attribute. */
  String column(String attribute) {
    return prefix + attribute;
  }

  /** This side's addresses, or null when the log has none. */
  @Nullable TextColumn addresses(Batch batch, OpenFile file) {
    TextColumn addresses = first(batch, roles(file), address, TextColumn.class);
    return addresses == null && Kinds.of(file.kind()).alwaysHasBothEnds()
        ? (TextColumn) Column.constant(Scalar.STRING, null, batch.size())
        : addresses;
  }

  @Nullable NumberColumn ports(Batch batch, OpenFile file) {
    return first(batch, roles(file), port, NumberColumn.class);
  }

  /** The first column of a batch that has this role and is of this class. */
  static <T extends Column> @Nullable T first(Batch batch, Roles roles, Role role, Class<T> type) {
    for (ColumnPath path : roles.paths(role)) {
      Column column = path.in(batch);
      if (type.isInstance(column)) {
        return type.cast(column);
      }
    }
    return null;
  }

  /**
   * The roles of the file's own kind, then those of {@link #KNOWN_IN_ANY_LOG}. Any other name, such
   * as {@code src_ip}, is searched but adds no columns to a table.
   */
  private static Roles roles(OpenFile file) {
    return ROLES.computeIfAbsent(
        file.kind(),
        name -> {
          Roles roles = Kinds.isKind(name) ? Kinds.of(name).roles() : Roles.NONE;
          for (String kind : KNOWN_IN_ANY_LOG) {
            roles = roles.then(Kinds.of(kind).roles());
          }
          return roles;
        });
  }
}
