package dev.flowlake.format.kind.vpc;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Memo;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.format.reader.LogFile;
import dev.flowlake.format.rows.Rows;
import dev.flowlake.schema.Micros;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;

/** Passes on batches of flow records, with their event times, and counts AWS's gaps among them. */
final class FlowBatches implements Rows.Receiver {
  private final LogFile file;
  private final Memo isGap =
      new Memo((statuses, id) -> statuses.text(id).equals("SKIPDATA") ? 1 : 0);

  FlowBatches(LogFile file) throws UnreadableFileException {
    this.file = file;
    file.input().declareKind(VpcFields.KIND);
  }

  @Override
  public void accept(Batch batch) throws IOException {
    TextColumn statuses = batch.text("log_status");
    if (statuses != null) {
      file.input().countGaps(countGaps(statuses));
    }
    file.output().emit(batch, times(batch));
  }

  private int countGaps(TextColumn statuses) {
    int gaps = 0;
    for (int gap : isGap.apply(statuses)) {
      gaps += Math.max(gap, 0);
    }
    return gaps;
  }

  private long[] times(Batch batch) {
    NumberColumn start = batch.numbers("start");
    NumberColumn end = batch.numbers("end");
    long[] times = new long[batch.size()];
    for (int row = 0; row < times.length; row++) {
      NumberColumn seconds = start != null && !start.isNull(row) ? start : end;
      times[row] =
          seconds == null || seconds.isNull(row)
              ? file.output().fileTime()
              : seconds.values()[row] * Micros.PER_SECOND;
    }
    return times;
  }
}
