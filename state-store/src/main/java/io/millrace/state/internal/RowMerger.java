package io.millrace.state.internal;

import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.Arrays;

/**
 * The hot loop: merges partial accumulators into a pane, a chunk at a time. Each chunk takes short
 * passes, so that waits for memory are shared by many rows. A {@link MissLoader} has gone first.
 */
final class RowMerger {
  private static final int CHUNK = 256;

  private final KeyGroups groups;
  private final RowFormat format;
  private final Bucket[] buckets = new Bucket[CHUNK];
  private final int[] partialRows = new int[CHUNK];
  private final int[] rows = new int[CHUNK];

  @SuppressWarnings(
      "UnusedVariable") // Written so that the JIT keeps the reads that warm the cache.
  private long touched;

  long lookups;

  RowMerger(KeyGroups groups, RowFormat format) {
    this.groups = groups;
    this.format = format;
  }

  /** Merges one chunk of rows, from {@code first} on, and returns the row after it. */
  int mergeChunk(Rows partials, int first, Pane pane, UndoLog undo) {
    int count = 0;
    int row = first;
    for (; count < CHUNK && row < partials.end(); count++, row = partials.next(row)) {
      buckets[count] = pane.findOrAdd(groups.groupOf(partials.hash(row)));
      partialRows[count] = row;
    }
    lookups += count;
    warm(partials, count);
    for (int i = 0; i < count; i++) {
      try {
        merge(partials, partialRows[i], buckets[i], undo);
      } catch (RuntimeException e) {
        throw new MergeException(partialRows[i], e);
      }
    }
    Arrays.fill(buckets, 0, count, null);
    return row;
  }

  private void warm(Rows partials, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += buckets[i].table.touchSlot(partials.hash(partialRows[i]));
    }
    for (int i = 0; i < count; i++) {
      rows[i] = buckets[i].table.guessRow(partials.hash(partialRows[i]));
    }
    for (int i = 0; i < count; i++) {
      sum += buckets[i].table.touchRow(rows[i]);
    }
    touched = sum;
  }

  private void merge(Rows partials, int partial, Bucket bucket, UndoLog undo) {
    KeyTable table = bucket.table;
    int row = table.findOrAdd(partials, partial);
    int value = Bucket.valueOf(row);
    long stamp = table.longs[Bucket.stampOf(row)];
    if (stamp < undo.firstChange()) {
      undo.save(bucket, row);
    }
    long objectBytes = table.hasObjects() ? Bucket.objectBytes(table, value, format.width()) : 0;
    if (stamp == Bucket.ABSENT) {
      format.adopt(table, value, partials, Rows.cellsOf(partial));
    } else {
      format.merge(table, value, partials, Rows.cellsOf(partial));
    }
    if (table.hasObjects()) {
      bucket.objectBytes += Bucket.objectBytes(table, value, format.width()) - objectBytes;
    }
  }
}
