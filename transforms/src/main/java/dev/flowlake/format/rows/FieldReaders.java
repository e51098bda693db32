package dev.flowlake.format.rows;

import dev.flowlake.batch.Batch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.annotations.Internal;

/** What the files of one unit share: a reader for each field, with its dictionary, and scratch. */
@Internal
public final class FieldReaders {
  private static final int MOST_KEPT = 256;

  final long[] lines = new long[Batch.ROWS];
  final long[] texts = new long[Batch.ROWS];
  private final Map<FieldSpec, FieldReader> kept = new HashMap<>();
  private List<FieldSpec> lastLayout = List.of();
  private List<FieldReader> lastReaders = List.of();
  private long[] cells = {};
  private int[] marks = {};

  List<FieldReader> of(List<FieldSpec> layout) {
    if (layout.equals(lastLayout)) {
      return lastReaders;
    }
    if (kept.size() > MOST_KEPT) {
      kept.clear();
    }
    List<FieldReader> readers = new ArrayList<>();
    for (FieldSpec field : layout) {
      readers.add(kept.computeIfAbsent(field, FieldReader::of));
    }
    lastLayout = List.copyOf(layout);
    lastReaders = readers;
    return readers;
  }

  long[] cells(int size) {
    if (cells.length < size) {
      cells = new long[size];
    }
    return cells;
  }

  public int[] marks(int size) {
    if (marks.length < size) {
      marks = new int[size];
    }
    return marks;
  }
}
