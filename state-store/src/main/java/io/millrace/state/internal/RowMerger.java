package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The hot loop: merges partial accumulators into a pane, a chunk at a time. Each chunk takes short
 * passes, so that waits for memory and for RocksDB are shared by many rows.
 */
final class RowMerger {
  private static final int CHUNK = MultiGet.KEYS;

  private final KeyGroups groups;
  private final RowFormat format;
  private final Supplier<Database> database;
  private final Bucket[] buckets = new Bucket[CHUNK];
  private final int[] partialRows = new int[CHUNK];
  private final int[] rows = new int[CHUNK];
  private final ByteWriter buffer = new ByteWriter();

  @SuppressWarnings(
      "UnusedVariable") // Written so that the JIT keeps the reads that warm the cache.
  private long touched;

  long lookups;
  long misses;

  RowMerger(KeyGroups groups, RowFormat format, Supplier<Database> database) {
    this.groups = groups;
    this.format = format;
    this.database = database;
  }

  /** Merges one chunk of rows, from {@code first} on, and returns the row after it. */
  int mergeChunk(Rows partials, int first, Pane pane, UndoLog undo) {
    int count = 0;
    int row = first;
    boolean complete = true;
    for (; count < CHUNK && row < partials.end(); count++, row = partials.next(row)) {
      Bucket bucket = pane.findOrAdd(groups.groupOf(partials.hash(row)));
      complete &= bucket.complete;
      buckets[count] = bucket;
      partialRows[count] = row;
    }
    lookups += count;
    warm(partials, count);
    if (!complete) {
      fetchMisses(partials, count);
    }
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

  /**
   * Adds a row only once its value is known, so that a failed read cannot make a key look absent.
   */
  private void fetchMisses(Rows partials, int count) {
    var keys = new ArrayList<byte[]>();
    var missed = new int[count];
    for (int i = 0; i < count; i++) {
      Bucket bucket = buckets[i];
      if (!bucket.complete && bucket.table.find(partials, partialRows[i]) == KeyTable.NOT_FOUND) {
        missed[keys.size()] = i;
        keys.add(bucket.address.key(partials, partialRows[i], buffer));
      }
    }
    misses += keys.size();
    List<byte @Nullable []> values = keys.isEmpty() ? List.of() : database.get().getAll(keys);
    for (int i = 0; i < values.size(); i++) {
      byte[] stored = values.get(i);
      if (stored != null) {
        buckets[missed[i]].load(partials, partialRows[missed[i]], stored);
      }
    }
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
