package dev.flowlake.records;

import dev.flowlake.batch.Batch;
import dev.flowlake.batch.Column;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.NumberColumn;
import dev.flowlake.batch.TextColumn;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.schema.ColumnType.Scalar;
import dev.flowlake.schema.Micros;
import dev.flowlake.schema.StandardColumns;
import dev.flowlake.source.Reject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One try at a block of a stream's records. It ties each row and reject to its record, and holds
 * them back until the whole block is known to be sound.
 */
final class BlockReading implements UnitReader.Receiver {
  /** The block's time as a file, which a decoder gives to rows that have none. No log has it. */
  static final long NO_TIME_MILLIS = Long.MIN_VALUE / 1000;

  private static final int MOST_VALUES = 8_000_000;

  /** Kafka's times come from producers, who may give any number. */
  private static final long YEAR_10000_MILLIS = 253_402_300_800_000L;

  final RecordBlock block;
  final List<Batch> batches = new ArrayList<>();
  final List<Reject> rejects = new ArrayList<>();

  /** What a stage threw, if one did. */
  @Nullable Exception stageFailure;

  private final List<RecordBlock.Item> records;
  private final BitSet accounted = new BitSet();
  private long values;

  BlockReading(List<RecordBlock.Item> records) {
    this.records = records;
    this.block = new RecordBlock(records);
  }

  /** Whether each record gave a row or a reject. */
  boolean accountsForAll() {
    return accounted.cardinality() == records.size();
  }

  /** Gives the stream's time to the decoder's rows that have none of their own. */
  Batch withTimes(Batch batch, long ingestedAt) {
    NumberColumn own = batch.numbers(StandardColumns.EVENT_TIME);
    long[] times = null;
    for (int row = 0; row < batch.size(); row++) {
      int owner = block.ownerOf(batch.origin().line(row));
      accounted.set(owner);
      if (own != null && own.values()[row] == NO_TIME_MILLIS * 1000) {
        times = times == null ? Arrays.copyOf(own.values(), batch.size()) : times;
        long time = records.get(owner).time();
        times[row] = time >= 0 && time < YEAR_10000_MILLIS ? time * 1000 : ingestedAt;
      }
    }
    if (times == null) {
      return batch;
    }
    long[] days = Arrays.stream(times).map(time -> Math.floorDiv(time, Micros.PER_DAY)).toArray();
    return batch.with(
        Map.of(
            StandardColumns.EVENT_TIME,
            new NumberColumn(Scalar.TIMESTAMP, times, null, times.length),
            StandardColumns.DATE,
            new NumberColumn(Scalar.DATE, days, null, days.length)));
  }

  /** Gives finished rows their places in the stream, and the time that names their entry. */
  Batch withPlaces(Batch batch, long ingestedAt) {
    int size = batch.size();
    TextColumn partitions = new TextColumn(new Dictionary(), new int[size], size);
    int offsetBytes = size * records.get(records.size() - 1).offset().length();
    TextColumn offsets =
        new TextColumn(Dictionary.withRoomFor(size, offsetBytes), new int[size], size);
    RecordBlock.Item last = null;
    int partition = 0;
    for (int row = 0; row < size; row++) {
      RecordBlock.Item record = records.get(block.ownerOf(batch.origin().line(row)));
      if (last == null || !last.partition().equals(record.partition())) {
        partition = partitions.dictionary().add(record.partition());
      }
      partitions.ids()[row] = partition;
      offsets.ids()[row] = offsets.dictionary().add(record.offset());
      last = record;
    }
    Map<String, Column> added = new LinkedHashMap<>();
    added.put(StandardColumns.STREAM_PARTITION, partitions);
    added.put(StandardColumns.STREAM_OFFSET, offsets);
    for (String name : List.copyOf(added.keySet())) {
      Column own = batch.column(name);
      if (own != null && IntStream.range(0, size).anyMatch(row -> !own.isNull(row))) {
        added.put(name + StandardColumns.RAW_SUFFIX, own);
      }
    }
    long[] times = new long[size];
    Arrays.fill(times, ingestedAt);
    added.put(StandardColumns.INGESTED_AT, new NumberColumn(Scalar.TIMESTAMP, times, null, size));
    return batch.with(added);
  }

  @Override
  public void accept(Batch batch) {
    hold((long) batch.size() * batch.columns().size());
    batches.add(batch);
  }

  @Override
  public void reject(Reject reject) {
    hold(16);
    accounted.set(block.ownerOf(reject.line()));
    rejects.add(reject);
  }

  private void hold(long more) {
    values += more;
    if (values > MOST_VALUES) {
      throw new FlowlakeException(
          "it gives over %d million values. Send smaller records."
              .formatted(MOST_VALUES / 1_000_000));
    }
  }
}
