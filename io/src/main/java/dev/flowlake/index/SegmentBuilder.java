package dev.flowlake.index;

import static java.util.stream.Collectors.toSet;

import dev.flowlake.batch.Batch;
import dev.flowlake.schema.TableShape;
import dev.flowlake.storage.SpillFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Makes a segment from the rows of new data files and from older segments, in bounded memory. What
 * does not fit is sorted, spilled to the local disk, and merged at the end.
 */
@Internal
public final class SegmentBuilder implements Closeable {
  private static final long MEMORY = 8 << 20;
  private static final int SPILLED_WINDOW = 64 << 10;
  private static final int STORED_WINDOWS = 8 << 20;

  private final SegmentColumns columns;
  private final long memory;

  /** The keys of the new files, in order. */
  private final long[] files;

  private final SpillFile spill = new SpillFile();
  private final List<Segment> spilled = new ArrayList<>();
  private PostingBuffer held = new PostingBuffer();

  /** Addresses of some rows of one file, on their way from the thread that read them. */
  @Internal
  public static final class Addresses {
    private final PostingBuffer postings = new PostingBuffer();

    private Addresses() {}
  }

  /**
   * Starts a segment.
   *
   * @param files the {@linkplain Segment#keyOf keys} of the files whose rows may be added
   */
  public SegmentBuilder(TableShape table, long[] files) {
    this(table, files, MEMORY);
  }

  SegmentBuilder(TableShape table, long[] files, long memory) {
    this.columns = SegmentColumns.of(table);
    this.files = Arrays.stream(files).sorted().distinct().toArray();
    this.memory = memory;
  }

  /** The columns of a data file that must be read. */
  public Set<String> columnsToRead() {
    return columns.sides().keySet().stream()
        .map(name -> ColumnPath.of(name).top())
        .collect(toSet());
  }

  /**
   * What takes the addresses from the batches of one file, on a thread of its own. It parses each
   * distinct text once.
   */
  public Function<Batch, Addresses> readerOf(long key) {
    return new FileReader(Arrays.binarySearch(files, key));
  }

  private final class FileReader implements Function<Batch, Addresses> {
    private final List<NewAddresses> readers = new ArrayList<>();
    private Addresses found = new Addresses();

    FileReader(int file) {
      columns
          .sides()
          .forEach(
              (name, side) ->
                  readers.add(
                      new NewAddresses(
                          ColumnPath.of(name),
                          address -> found.postings.add(address, file, side))));
    }

    @Override
    public Addresses apply(Batch batch) {
      found = new Addresses();
      readers.forEach(reader -> reader.add(batch));
      return found;
    }
  }

  public void add(Addresses addresses) throws IOException {
    held.addAll(addresses.postings);
    if (held.bytes() > memory) {
      long start = spill.size();
      long size = SegmentWriter.write(held.sorted(), columns, files, spill);
      spilled.add(Segment.open((offset, length) -> spill.read(start + offset, length), size));
      held = new PostingBuffer();
    }
  }

  /**
   * Writes the segment, and gives its size.
   *
   * @param covered the keys of the files to cover. Each was read to its end, or is in an older
   *     segment. What is known of any other file is left out
   */
  public long write(long[] covered, List<Segment> older, OutputStream out) throws IOException {
    long[] keys = Arrays.stream(covered).sorted().distinct().toArray();
    int[] numbers = Arrays.stream(files).mapToInt(key -> Arrays.binarySearch(keys, key)).toArray();
    List<Postings> parts = new ArrayList<>(List.of(held.sorted().renumbered(numbers)));
    spilled.forEach(part -> parts.add(part.postings(SPILLED_WINDOW).renumbered(numbers)));
    SegmentColumns shared = columns;
    for (Segment segment : older) {
      int[] places = new int[segment.files()];
      Arrays.setAll(places, place -> Arrays.binarySearch(keys, segment.keyAt(place)));
      parts.add(segment.postings(STORED_WINDOWS / older.size()).renumbered(places));
      shared = shared.sharedWith(segment.columns());
    }
    return SegmentWriter.write(Postings.merged(parts), shared, keys, out);
  }

  /** Whether a segment has every address column of the table, each on the side that it is now. */
  public static boolean canExtend(Segment segment, TableShape table) {
    return SegmentColumns.of(table)
            .sharedWith(segment.columns())
            .sidesOf(Segments.addressColumns(table))
        != 0;
  }

  @Override
  public void close() throws IOException {
    spill.close();
  }
}
