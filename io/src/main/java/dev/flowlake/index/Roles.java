package dev.flowlake.index;

import static java.util.stream.Collectors.joining;

import dev.flowlake.schema.ColumnType;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.TableSchema;
import dev.flowlake.schema.TableShape;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.beam.sdk.annotations.Internal;

/**
 * The columns that may have each {@link Role}, the usual one first. A column is written as a {@link
 * ColumnPath}, and has its role only in a table where its type suits the role.
 */
@Internal
public final class Roles {
  public static final Roles NONE = new Roles(new EnumMap<>(Role.class));

  private static final String SETTING = "roles";

  private final Map<Role, List<String>> entries;

  /** Parsed once, since each batch asks. */
  private final Map<Role, List<ColumnPath>> paths = new ConcurrentHashMap<>();

  /**
   * Gives the roles of the kinds of log on the class path. It is found by {@link ServiceLoader}.
   */
  @Internal
  public interface Provider {
    Roles roles();
  }

  private Roles(Map<Role, List<String>> entries) {
    this.entries = entries;
  }

  /**
   * The roles that a table remembers. Its other columns have those that any registered kind gives
   * to their names.
   */
  public static Roles of(TableShape table) {
    String remembered = table.settings().get(SETTING);
    return remembered == null ? Registered.ROLES : parse(remembered).then(Registered.ROLES);
  }

  /** A role that a later release wrote, and this one does not know, is passed over. */
  private static Roles parse(String setting) {
    Roles roles = NONE;
    for (String part : setting.split(";", -1)) {
      for (Role role : Role.values()) {
        if (part.startsWith(label(role))) {
          roles = roles.with(role, part.substring(label(role).length()).split(",", -1));
        }
      }
    }
    return roles;
  }

  private static String label(Role role) {
    return role.name().toLowerCase(Locale.ROOT) + "=";
  }

  /** The setting by which a table remembers these roles: {@code source=a,b;destination=c}. */
  public Map<String, String> settings() {
    return Map.of(
        SETTING,
        entries.entrySet().stream()
            .map(role -> label(role.getKey()) + String.join(",", role.getValue()))
            .collect(joining(";")));
  }

  /** Adds columns to a role. One that has a role already keeps it. */
  public Roles with(Role role, String... columns) {
    return then(new Roles(Map.of(role, List.of(columns))));
  }

  /** These roles, then the others' for the columns that have none here. */
  public Roles then(Roles others) {
    Set<String> taken = new HashSet<>();
    entries.values().forEach(taken::addAll);
    Map<Role, List<String>> all = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      List<String> columns = new ArrayList<>(entries(role));
      for (String column : others.entries(role)) {
        if (taken.add(column)) {
          columns.add(column);
        }
      }
      if (!columns.isEmpty()) {
        all.put(role, columns);
      }
    }
    return new Roles(all);
  }

  private List<String> entries(Role role) {
    return entries.getOrDefault(role, List.of());
  }

  /**
   * Every column that may have the role. Sums and verdicts are read by {@link #bytesIn} and {@link
   * #verdictsIn}.
   */
  public List<ColumnPath> paths(Role role) {
    return paths.computeIfAbsent(
        role, first -> entries(role).stream().map(ColumnPath::of).toList());
  }

  /** The columns of a schema that have the role. */
  public List<ColumnPath> in(TableSchema schema, Role role) {
    return paths(role).stream().filter(path -> role.suits(path.typeIn(schema))).toList();
  }

  /** The columns whose sum is a record's size; none if the schema has no such columns. */
  public List<ColumnPath> bytesIn(TableSchema schema) {
    return entries(Role.BYTES).stream()
        .map(sum -> Stream.of(sum.split("\\+", -1)).map(ColumnPath::of).toList())
        .filter(sum -> sum.stream().allMatch(path -> Role.BYTES.suits(path.typeIn(schema))))
        .findFirst()
        .orElse(List.of());
  }

  /**
   * For each column of a schema that gives the verdict, the values that give it, in lower case.
   * Numbers apply to a column of whole numbers, and words to one of text.
   *
   * @param verdict {@link Role#ALLOWED} or {@link Role#REFUSED}
   */
  public Map<ColumnPath, Set<String>> verdictsIn(TableSchema schema, Role verdict) {
    Map<ColumnPath, Set<String>> verdicts = new LinkedHashMap<>();
    for (String entry : entries(verdict)) {
      List<String> parts = List.of(entry.split("[:|]", -1));
      ColumnPath path = ColumnPath.of(parts.get(0));
      ColumnType type = path.typeIn(schema);
      for (String value : parts.subList(1, parts.size())) {
        if (verdict.suits(type) && value.matches("\\d+") == (type != Scalar.STRING)) {
          verdicts
              .computeIfAbsent(path, first -> new LinkedHashSet<>())
              .add(value.toLowerCase(Locale.ROOT));
        }
      }
    }
    return verdicts;
  }

  private static final class Registered {
    static final Roles ROLES = load();

    private Registered() {}

    private static Roles load() {
      Roles all = NONE;
      for (Provider provider : ServiceLoader.load(Provider.class, Roles.class.getClassLoader())) {
        all = all.then(provider.roles());
      }
      return all;
    }
  }
}
