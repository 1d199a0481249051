package io.millrace.state.internal;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.Cells;
import io.millrace.engine.internal.table.KeyOrder;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.Arrays;

/**
 * The rows of one state, window and key group: the unit that is cached, written back and evicted.
 *
 * <p>A row's first cell is its stamp: {@link #ABSENT}, {@link #CLEAN}, or the number of the change
 * that last wrote it. Changes are numbered upwards, so the stamp alone tells whether the row is
 * dirty, whether a batch has touched it, and where its previous value is kept.
 */
final class Bucket {
  /** The key has no value yet. A row starts out so, since new cells are zero. */
  static final long ABSENT = 0;

  /** The row was read from RocksDB. */
  static final long CLEAN = 1;

  static final long FIRST_CHANGE = 2;

  private static final int OVERHEAD_BYTES = 200;
  private static final int ARRAY_HEADER_BYTES = 20;

  final Address address;
  private final RowFormat format;
  final KeyTable table;

  /** Whether the table has every row, so that a miss needs no look into RocksDB. */
  final boolean complete;

  boolean onDisk;
  long objectBytes;
  long lastChange;

  /** Changes up to this one have reached RocksDB. */
  private long writtenThrough = CLEAN;

  Bucket(Address address, RowFormat format, boolean wasEvicted) {
    this.address = address;
    this.format = format;
    table = new KeyTable(1 + format.width(), format.hasObjects());
    complete = !wasEvicted;
    onDisk = wasEvicted;
  }

  static int stampOf(int row) {
    return Rows.cellsOf(row);
  }

  static int valueOf(int row) {
    return Rows.cellsOf(row) + 1;
  }

  /** Returns the heap that the objects of one row's value take. */
  static long objectBytes(Cells cells, int at, int width) {
    long bytes = 0;
    if (cells.hasObjects()) {
      for (int i = at; i < at + width; i++) {
        bytes += cells.objects[i] instanceof byte[] object ? object.length + ARRAY_HEADER_BYTES : 0;
      }
    }
    return bytes;
  }

  long bytes() {
    return OVERHEAD_BYTES + table.bytes() + objectBytes;
  }

  boolean isDirty() {
    return lastChange > writtenThrough;
  }

  /** Adds a key that is not here with its stored value. */
  void load(Rows keys, int keyRow, byte[] stored) {
    int row = table.findOrAdd(keys, keyRow);
    format.read(new ByteReader(stored), table, valueOf(row));
    table.longs[stampOf(row)] = CLEAN;
    objectBytes += objectBytes(table, valueOf(row), format.width());
  }

  void writeBack(SortedRun run, ByteWriter buffer) {
    int[] dirty = table.all();
    int count = 0;
    for (int row : dirty) {
      if (table.longs[stampOf(row)] > writtenThrough) {
        dirty[count++] = row;
      }
    }
    for (int row : KeyOrder.sort(table, Arrays.copyOf(dirty, count))) {
      byte[] key = address.key(table, row, buffer);
      buffer.clear();
      format.write(table, valueOf(row), buffer);
      run.put(key, buffer.toByteArray());
    }
    writtenThrough = lastChange;
    onDisk = true;
  }
}
