package dev.flowlake.format.rows;

import static java.util.stream.Collectors.toSet;

import dev.flowlake.schema.ColumnType.StructOf;
import dev.flowlake.schema.Field;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.schema.TableSchema;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.annotations.Internal;

/**
 * The columns that a later stage replaces or drops, under any spelling of their names. What the
 * table has under such a name says nothing of what the log has.
 */
@Internal
public final class HiddenColumns {
  private static final Pattern RAW = Pattern.compile("(" + StandardColumns.RAW_SUFFIX + ")+$");

  private final Set<String> letters;

  public HiddenColumns(List<String> written) {
    letters = written.stream().map(ColumnNames::letters).collect(toSet());
  }

  /** Whether the column with this dotted path is one of these, or the raw form or a part of one. */
  public boolean has(String path) {
    if (letters.isEmpty()) {
      return false;
    }
    int dot = path.lastIndexOf('.');
    return letters.contains(ColumnNames.letters(path))
        || isRawForm(path)
        || (dot > 0 && has(path.substring(0, dot)));
  }

  /** Whether a column holds what one of these held, as {@code key_raw} does for {@code key}. */
  public boolean isRawForm(String path) {
    Matcher raw = RAW.matcher(path);
    return raw.find() && letters.contains(ColumnNames.letters(path.substring(0, raw.start())));
  }

  /** Whether one of these may be a part of the column with this path. */
  public boolean mayBeWithin(String path) {
    String start = ColumnNames.letters(path);
    return letters.stream().anyMatch(name -> name.startsWith(start));
  }

  static TableSchema removeFrom(TableSchema schema, List<String> written) {
    return written.isEmpty()
        ? schema
        : new TableSchema(new HiddenColumns(written).others("", schema.fields()));
  }

  private List<Field> others(String parent, List<Field> fields) {
    List<Field> others = new ArrayList<>();
    for (Field field : fields) {
      String path = parent + field.name();
      if (field.type() instanceof StructOf struct) {
        List<Field> parts = others(path + ".", struct.fields());
        if (!parts.isEmpty()) {
          others.add(new Field(field.name(), new StructOf(parts)));
        }
      } else if (!has(path)) {
        others.add(field);
      }
    }
    return others;
  }
}
