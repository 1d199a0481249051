package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.Cells;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyOrder;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import org.jspecify.annotations.Nullable;

/**
 * Emits a closed bucket's rows in key order, over as many batches as it takes. The order, and where
 * each batch stops, are the same whichever rows happen to be cached.
 */
final class BucketDrain {
  private static final int ROW_OVERHEAD_BYTES = 16;

  final Bucket bucket;
  private final RowFormat format;
  private final int[] cached;
  private final EncodedKey storedKey = new EncodedKey();
  private final Cells storedValue;
  private int nextCached;

  /** The RocksDB key of the first row that has not been emitted, or null when all have been. */
  private byte @Nullable [] resumeAt;

  BucketDrain(Bucket bucket, RowFormat format) {
    this.bucket = bucket;
    this.format = format;
    cached = KeyOrder.sort(bucket.table, bucket.table.all());
    storedValue = new Cells(format.width(), format.hasObjects());
    resumeAt = bucket.address.prefix();
  }

  byte @Nullable [] resumeAt() {
    return resumeAt;
  }

  /** Emits rows until none is left or they weigh {@code limitBytes}, and returns their weight. */
  long emit(LazyDatabase database, long limitBytes, RowVisitor visitor) {
    if (bucket.complete) {
      return emitMerged(null, limitBytes, visitor);
    }
    try (Cursor stored =
        database.get().scan(requireNonNull(resumeAt), bucket.address.next().prefix())) {
      return emitMerged(stored, limitBytes, visitor);
    }
  }

  private long emitMerged(@Nullable Cursor stored, long limitBytes, RowVisitor visitor) {
    KeyTable table = bucket.table;
    long bytes = 0;
    boolean hasStored = readKey(stored);
    while (hasStored || nextCached < cached.length) {
      int order =
          !hasStored
              ? -1
              : nextCached == cached.length
                  ? 1
                  : table.compareKey(cached[nextCached], storedKey, EncodedKey.ROW);
      Rows keys = order <= 0 ? table : storedKey;
      int row = order <= 0 ? cached[nextCached] : EncodedKey.ROW;
      if (bytes >= limitBytes) {
        resumeAt = bucket.address.key(keys, row, new ByteWriter());
        return bytes;
      }
      if (order <= 0) {
        nextCached++;
        bytes += visit(keys, row, table, Bucket.valueOf(row), visitor);
      } else {
        format.read(new ByteReader(requireNonNull(stored).value()), storedValue, 0);
        bytes += visit(keys, row, storedValue, 0, visitor);
      }
      if (order >= 0) {
        requireNonNull(stored).advance();
        hasStored = readKey(stored);
      }
    }
    resumeAt = null;
    return bytes;
  }

  private boolean readKey(@Nullable Cursor stored) {
    if (stored == null || !stored.hasEntry()) {
      return false;
    }
    byte[] key = stored.key();
    storedKey.set(key, Address.BYTES, key.length - Address.BYTES);
    return true;
  }

  private long visit(Rows keys, int row, Cells cells, int at, RowVisitor visitor) {
    visitor.visit(bucket.address.window(), keys, row, cells, at);
    return ROW_OVERHEAD_BYTES
        + keys.keyBytes(row)
        + (long) Long.BYTES * format.width()
        + Bucket.objectBytes(cells, at, format.width());
  }
}
