package io.millrace.state.internal;

import io.millrace.engine.internal.table.Cells;
import io.millrace.engine.internal.table.KeyTable;
import java.util.Arrays;

/** The rows that one batch changed, in the order it first touched them, each as it was before. */
final class UndoLog {
  private final int width;
  private final Cells before;
  private Bucket[] buckets = new Bucket[16];
  private int[] rows = new int[16];
  private int count;
  private long objectBytes;
  private long batch;
  private long firstChange;

  UndoLog(RowFormat format) {
    width = 1 + format.width();
    before = new Cells(16 * width, format.hasObjects());
  }

  /** Readies an empty log for a batch. A log is reused, so that its arrays are too. */
  UndoLog start(long newBatch, long newFirstChange) {
    batch = newBatch;
    firstChange = newFirstChange;
    return this;
  }

  void clear() {
    Arrays.fill(buckets, 0, count, null);
    if (before.hasObjects()) {
      Arrays.fill(before.objects, 0, count * width, null);
    }
    count = 0;
    objectBytes = 0;
  }

  long bytes() {
    return (long) count * (width + 1) * Long.BYTES + objectBytes;
  }

  long batch() {
    return batch;
  }

  long firstChange() {
    return firstChange;
  }

  long nextChange() {
    return firstChange + count;
  }

  /** Keeps a row as it is, and stamps it with the number of the change that is about to be made. */
  void save(Bucket bucket, int row) {
    if (count == rows.length) {
      buckets = Arrays.copyOf(buckets, 2 * count);
      rows = Arrays.copyOf(rows, 2 * count);
      before.reserve(2L * count * width);
    }
    before.copy(count * width, bucket.table, Bucket.stampOf(row), width);
    objectBytes += Bucket.objectBytes(bucket.table, Bucket.valueOf(row), width - 1);
    buckets[count] = bucket;
    rows[count] = row;
    bucket.lastChange = firstChange + count++;
    bucket.table.longs[Bucket.stampOf(row)] = bucket.lastChange;
  }

  /** Replaces a stamp and value with what they were before this batch, if it changed them. */
  void rewind(Cells cells, int stampAt) {
    long stamp = cells.longs[stampAt];
    if (stamp >= firstChange) {
      cells.copy(stampAt, before, (int) (stamp - firstChange) * width, width);
    }
  }

  void forEachChanged(RowVisitor visitor) {
    for (int i = 0; i < count; i++) {
      KeyTable table = buckets[i].table;
      visitor.visit(buckets[i].address.window(), table, rows[i], table, Bucket.valueOf(rows[i]));
    }
  }
}
