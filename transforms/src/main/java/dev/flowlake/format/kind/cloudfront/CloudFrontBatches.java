package dev.flowlake.format.kind.cloudfront;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.ColumnBuilder;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.error.Setting;
import dev.flowlake.format.reader.LogFile;
import dev.flowlake.format.rows.RowEmitter;
import dev.flowlake.format.rows.Rows;
import dev.flowlake.format.values.AddressLists;
import dev.flowlake.schema.ColumnType.ListOf;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;
import java.io.IOException;
import java.time.LocalTime;
import java.util.List;

/**
 * Gives rows their times, from whichever fields they have, and the addresses that proxies named.
 */
final class CloudFrontBatches implements Rows.Receiver {
  private static final long SECONDS_PER_DAY = 86_400;

  private final RowEmitter output;
  private final Memo secondsOfDay =
      new Memo((clocks, id) -> LocalTime.parse(clocks.text(id)).toSecondOfDay());

  private CloudFrontBatches(RowEmitter output) {
    this.output = output;
  }

  /** Names the file's kind, and gives the place for its records. */
  static Rows rowsOf(LogFile file) throws IOException {
    file.input().declareKind(CloudFrontKind.NAME);
    file.output()
        .advise(
            "Check that it is a CloudFront access log with its header, or give %s."
                .formatted(Setting.HEADERS));
    return new Rows(file.readers(), file.output(), new CloudFrontBatches(file.output()));
  }

  @Override
  public void accept(Batch batch) throws IOException {
    Batch kept = batch.without(List.of(CloudFrontFields.DATE));
    TextColumn forwarded = batch.text(CloudFrontFields.FORWARDED_FOR);
    output.emit(
        forwarded == null ? kept : kept.with("forwarded_ips", addresses(forwarded)), times(batch));
  }

  private static Column addresses(TextColumn lists) {
    ColumnBuilder addresses = new ColumnBuilder(new ListOf(Scalar.STRING));
    for (int row = 0; row < lists.size(); row++) {
      String list = lists.text(row);
      addresses.add(list == null ? null : AddressLists.ofHosts(list));
    }
    return addresses.build();
  }

  private long[] times(Batch batch) {
    NumberColumn millis = batch.numbers(CloudFrontFields.MILLISECONDS);
    NumberColumn stamps = batch.numbers(CloudFrontFields.SECONDS);
    NumberColumn days = batch.numbers(CloudFrontFields.DATE);
    TextColumn clocks = batch.text(CloudFrontFields.TIME);
    int[] seconds = clocks == null ? new int[batch.size()] : secondsOfDay.apply(clocks);
    long[] times = new long[batch.size()];
    for (int row = 0; row < times.length; row++) {
      if (millis != null && !millis.isNull(row)) {
        times[row] = 1000 * millis.values()[row];
      } else if (stamps != null && !stamps.isNull(row)) {
        times[row] = stamps.values()[row];
      } else if (days != null && !days.isNull(row)) {
        times[row] =
            (days.values()[row] * SECONDS_PER_DAY + Math.max(0, seconds[row])) * Micros.PER_SECOND;
      } else {
        times[row] = output.fileTime();
      }
    }
    return times;
  }
}
