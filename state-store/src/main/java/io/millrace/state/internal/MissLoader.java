package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.KeyOrder;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Brings into a pane whatever RocksDB has for the keys that are about to be merged. It asks in
 * RocksDB's own order, so that neighbours share the reading of a block, its index and its filter.
 */
final class MissLoader {
  private final KeyGroups groups;
  private final StoreLock lock;
  private final LazyDatabase database;
  private final ByteWriter buffer = new ByteWriter();
  long misses;

  MissLoader(KeyGroups groups, StoreLock lock, LazyDatabase database) {
    this.groups = groups;
    this.lock = lock;
    this.database = database;
  }

  /** Afterwards, one of these keys that the pane's cache lacks has no value. */
  void load(Rows keys, Pane pane) {
    if (!pane.hasEvicted()) {
      return;
    }
    var byGroup = new long[keys.count()];
    int count = 0;
    for (int row = 0; row < keys.end(); row = keys.next(row)) {
      int group = groups.groupOf(keys.hash(row));
      if (pane.wasEvicted(group)) {
        byGroup[count++] = ((long) group << 32) | row;
      }
    }
    Arrays.sort(byGroup, 0, count);
    for (int from = 0, to = 0; from < count; from = to) {
      int group = (int) (byGroup[from] >>> 32);
      while (to < count && byGroup[to] >>> 32 == group) {
        to++;
      }
      Bucket bucket = lock.call(() -> pane.findOrAdd(group));
      load(keys, missing(keys, byGroup, from, to, bucket), bucket);
    }
  }

  /** Returns a row for each key that a bucket lacks, in the order of the keys. */
  private static int[] missing(Rows keys, long[] rows, int from, int to, Bucket bucket) {
    var missing = new int[to - from];
    int count = 0;
    for (int i = from; i < to; i++) {
      if (bucket.table.find(keys, (int) rows[i]) == KeyTable.NOT_FOUND) {
        missing[count++] = (int) rows[i];
      }
    }
    int distinct = 0;
    for (int row : KeyOrder.sort(keys, Arrays.copyOf(missing, count))) {
      if (distinct == 0 || !keys.hasKey(row, keys, missing[distinct - 1])) {
        missing[distinct++] = row;
      }
    }
    return Arrays.copyOf(missing, distinct);
  }

  private void load(Rows keys, int[] rows, Bucket bucket) {
    misses += rows.length;
    for (int from = 0; from < rows.length; from += MultiGet.KEYS) {
      int[] some = Arrays.copyOfRange(rows, from, Math.min(rows.length, from + MultiGet.KEYS));
      var storedKeys = new ArrayList<byte[]>(some.length);
      for (int row : some) {
        storedKeys.add(bucket.address.key(keys, row, buffer));
      }
      lock.run(() -> add(keys, some, database.get().getAll(storedKeys), bucket));
    }
  }

  private static void add(Rows keys, int[] rows, List<byte @Nullable []> values, Bucket bucket) {
    for (int i = 0; i < rows.length; i++) {
      byte[] stored = values.get(i);
      if (stored != null) {
        bucket.load(keys, rows[i], stored);
      }
    }
  }
}
