package dev.flowlake.format.kind.vpc;

import dev.flowlake.format.rows.FieldSpec;
import dev.flowlake.schema.TableShape;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Reads header lines. It remembers the last, which the next file usually has too, since a quiet
 * account's file has few records to spread that work over.
 */
final class FlowHeaders {
  private static final Pattern COMMENT = Pattern.compile("(?i)^#\\s*(fields:)?");

  private String lastLine = "";
  private List<String> lastNames = List.of();

  private List<String> namesOfLayout = List.of();
  private TableShape table = TableShape.NEW;
  private List<FieldSpec> layout = List.of();

  /** The fields that the line names, or none if it is no header. */
  List<String> namesIn(String line) {
    if (!line.equals(lastLine)) {
      List<String> names = VpcFormat.words(COMMENT.matcher(line).replaceFirst(""));
      lastLine = line;
      lastNames = VpcFields.isHeader(names, true) ? names : List.of();
    }
    return lastNames;
  }

  List<FieldSpec> layout(List<String> names, TableShape into) {
    if (!names.equals(namesOfLayout) || !into.equals(table)) {
      layout = List.copyOf(VpcFields.layout(names, into));
      namesOfLayout = names;
      table = into;
    }
    return layout;
  }
}
