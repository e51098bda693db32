package dev.flowlake.format.kind.vpc;

import dev.flowlake.format.container.NamedRecord;
import dev.flowlake.format.container.RecordSink;
import dev.flowlake.format.reader.LogFile;
import dev.flowlake.format.rows.RowEmitter;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Flows as the {@code message} of a record: Firehose's JSON, and CloudWatch's CSV. */
final class FlowMessages implements RecordSink {
  private static final String MESSAGE = "message";
  private static final Pattern PLAIN_MESSAGE =
      Pattern.compile("\"message\"\\s*+:\\s*+\"([^\"\\\\]*+)");

  /** What CloudWatch puts beside a message. None of it is part of the flow. */
  private static final Set<String> WRAPPING =
      Set.of(
          MESSAGE,
          "timestamp",
          "id",
          "event_id",
          "ingestion_time",
          "log_stream",
          "log_stream_name",
          "log_group",
          "log",
          "ptr");

  private final RowEmitter output;
  private final VpcLines lines;

  FlowMessages(LogFile file) throws IOException {
    this.output = file.output();
    this.lines = new VpcLines(file, new FlowHeaders());
  }

  static boolean recognises(LogFile file, Set<String> names, List<NamedRecord> sample) {
    if (!names.contains(MESSAGE)) {
      return false;
    }
    if (VpcFormat.isExpected(file)) {
      return true;
    }
    if (!WRAPPING.containsAll(names)) {
      return false;
    }
    long flows =
        sample.stream()
            .filter(record -> record.fields().get(MESSAGE) instanceof String text && isFlow(text))
            .count();
    return 2 * flows >= sample.size();
  }

  /**
   * Whether at least half of the messages in the start of some envelopes are flows or their header.
   */
  static boolean areMostlyFlows(String envelopes) {
    List<String> messages =
        PLAIN_MESSAGE.matcher(envelopes).results().map(found -> found.group(1)).toList();
    long flows =
        messages.stream()
            .filter(text -> isFlow(text) || VpcFields.isHeader(VpcFormat.words(text), false))
            .count();
    return flows > 0 && 2 * flows >= messages.size();
  }

  /** A custom format counts too, so that its file asks for its fields and does not load as text. */
  static boolean isFlow(String message) {
    List<String> words = VpcFormat.words(message);
    return VpcFormat.isDefaultRecord(words)
        || (words.stream().anyMatch(word -> word.matches("(eni|tgw|vpc)-\\p{XDigit}+"))
            && words.stream().filter(word -> word.matches("\\d+")).count() >= 2);
  }

  @Override
  public void accept(List<NamedRecord> records) throws IOException {
    for (NamedRecord record : records) {
      if (record.fields().get(MESSAGE) instanceof String message) {
        lines.add(message, record.line());
      } else {
        output.reject(record.line(), record.text(), "the record has no message");
      }
    }
    lines.finish();
  }
}
