package dev.flowlake.format.kind.vpc;

import dev.flowlake.format.reader.Format;
import dev.flowlake.format.reader.LogFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** Flow logs as lines of text: AWS's delivery to S3, Firehose's, and CloudWatch's export tasks. */
final class VpcFormat implements Format {
  /** What CloudWatch writes beside an export, to see whether it may. */
  private static final String WRITE_TEST = "Permission Check Successful";

  private final FlowHeaders headers = new FlowHeaders();

  /** The last first line that was enough to tell a flow log. */
  private @Nullable String lastHeader;

  /** Whether anything but its content says that the file is a flow log. */
  static boolean isExpected(LogFile file) {
    return file.isMeantAs(VpcFields.KIND)
        || file.input().key().flowLogId() != null
        || VpcFields.isHeader(file.options().headers(), false);
  }

  @Override
  public boolean recognises(LogFile file) {
    String first = file.content().firstLine();
    if (first.equals(lastHeader)) {
      return true;
    }
    List<String> names = words(first);
    boolean isHeader = VpcFields.isHeader(names, false);
    if (isHeader && names.size() > 1) {
      lastHeader = first;
      return true;
    }
    // One word alone may as well be the title of a table.
    if ((isHeader && !file.content().head().contains(",")) || isWriteTest(file)) {
      return true;
    }
    if (file.content().firstCharacter() == '{'
        || first.startsWith("#sep")
        || namesMessageFirst(first)) {
      return false;
    }
    for (String line : file.content().headLines()) {
      List<String> words = words(line);
      if (isDefaultRecord(words)
          || (VpcFields.isHeader(words, false) && VpcFields.areFlows(words, false))) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void read(LogFile file) throws IOException {
    if (!isWriteTest(file)) {
      new VpcLines(file, headers).read(file.content().lines());
    }
  }

  /**
   * In a CSV export whose first column is the message, each line starts like a flow record but has
   * more cells.
   */
  private static boolean namesMessageFirst(String header) {
    return header.matches("(?i)\"?@?message\"?[,;|\t].*");
  }

  private static boolean isWriteTest(LogFile file) {
    return file.input().file().name().equals("aws-logs-write-test")
        && file.content().head().strip().equals(WRITE_TEST);
  }

  /** Whether the words are those of a default format, after an export's time or not. */
  static boolean isDefaultRecord(List<String> all) {
    List<String> words = all.get(0).matches("\\d{4}-.*Z") ? all.subList(1, all.size()) : all;
    return words.size() >= VpcFields.DEFAULT.size()
        && words.get(0).matches("\\d\\d?")
        && (words.get(1).startsWith(VpcLines.TRANSIT_GATEWAY)
            || words.get(2).startsWith("eni-")
            || words.get(10).matches("\\d{10,13}"));
  }

  static List<String> words(String line) {
    List<String> words = new ArrayList<>();
    for (StringTokenizer tokens = new StringTokenizer(line, " \t"); tokens.hasMoreTokens(); ) {
      words.add(tokens.nextToken());
    }
    return words.isEmpty() ? List.of("") : words;
  }
}
