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

  /**
   * The function's result for each row, and {@link TextColumn#NULL} for a null row. It runs on the
   * values that it has not had yet, in the order of their rows.
   */
  public int[] apply(TextColumn column) {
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
    int[] ids = column.ids();
    int[] byRow = new int[column.size()];
    if (copyKnown(ids, byRow)) {
      for (int i = 0, count = listUnknown(byRow); i < count; i++) {
        int id = ids[unknown[i]];
        if (results[id + 1] == UNKNOWN) {
          results[id + 1] = function.apply(dictionary, id);
        }
        byRow[unknown[i]] = results[id + 1];
      }
    }
    return byRow;
  }

  /** Gives whether any row's result is unknown. */
  private boolean copyKnown(int[] ids, int[] byRow) {
    int[] byId = results;
    int signs = 0;
    for (int row = 0; row < byRow.length; row++) {
      int result = byId[ids[row] + 1];
      byRow[row] = result;
      // Only UNKNOWN is negative and has a negation that is negative too.
      signs |= result & -result;
    }
    return signs < 0;
  }

  /** Lists in {@link #unknown} the rows with no result, and counts them, without a branch. */
  private int listUnknown(int[] byRow) {
    unknown = unknown.length < byRow.length ? new int[byRow.length] : unknown;
    int[] into = unknown;
    int count = 0;
    for (int row = 0; row < byRow.length; row++) {
      into[count] = row;
      count += (byRow[row] & -byRow[row]) >>> 31;
    }
    return count;
  }
}
