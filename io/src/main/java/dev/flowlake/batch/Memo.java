package dev.flowlake.batch;

import java.util.Arrays;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/**
 * Runs a function once for each distinct value of a text column, and keeps the results for as long
 * as batches share their dictionary. One memo serves one column, on one thread.
 */
@Internal
public final class Memo {
  private static final int UNKNOWN = Integer.MIN_VALUE;

  /** Gives any number but {@code Integer.MIN_VALUE} for one entry of a dictionary. */
  @FunctionalInterface
  public interface EntryFunction {
    int apply(Dictionary dictionary, int id);
  }

  private final EntryFunction function;
  private @Nullable Dictionary known;

  /** The result for each id, at index id + 1. Index 0 is for null, whose id is -1. */
  private int[] results = {TextColumn.NULL};

  private int[] unknown = {};

  public Memo(EntryFunction function) {
    this.function = function;
  }

  /** The function's result for each row, and {@link TextColumn#NULL} for a null row. */
  public int[] apply(TextColumn column) {
    visit(column);
    int[] byId = results;
    int[] ids = column.ids();
    int[] byRow = new int[column.size()];
    for (int row = 0; row < byRow.length; row++) {
      byRow[row] = byId[ids[row] + 1];
    }
    return byRow;
  }

  /** Runs the function on the values that it has not had yet, in the order of their rows. */
  public void visit(TextColumn column) {
    Dictionary dictionary = column.dictionary();
    if (dictionary != known) {
      known = dictionary;
      results = new int[] {TextColumn.NULL};
    }
    if (results.length <= dictionary.size()) {
      int filled = results.length;
      results = Arrays.copyOf(results, Math.max(2 * filled, dictionary.size() + 1));
      Arrays.fill(results, filled, results.length, UNKNOWN);
    }
    for (int i = 0, count = listUnknown(column.ids(), column.size()); i < count; i++) {
      if (results[unknown[i] + 1] == UNKNOWN) {
        results[unknown[i] + 1] = function.apply(dictionary, unknown[i]);
      }
    }
  }

  /** Lists in {@link #unknown} the ids with no result yet, and counts them, without a branch. */
  private int listUnknown(int[] ids, int rows) {
    unknown = unknown.length < rows ? new int[rows] : unknown;
    int[] into = unknown;
    int[] byId = results;
    int count = 0;
    for (int row = 0; row < rows; row++) {
      int result = byId[ids[row] + 1];
      into[count] = ids[row];
      // Only UNKNOWN is negative and has a negation that is negative too.
      count += (result & -result) >>> 31;
    }
    return count;
  }
}
