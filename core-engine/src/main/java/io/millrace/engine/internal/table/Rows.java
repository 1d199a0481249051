package io.millrace.engine.internal.table;

import io.millrace.bytes.ByteWriter;
import java.util.Arrays;

/**
 * Keyed rows, packed end to end in the order they were added. A row is known by its index in the
 * cells, where it has a header (the key's hash, then its length in bytes), {@code width} cells, and
 * the key as big-endian words padded with zeros. Finding and updating a row thus touches one place
 * in memory, and comparing keys takes a step per eight bytes.
 */
public class Rows extends Cells {
  private final int width;
  private int end;
  private int count;

  public Rows(int width, boolean hasObjects) {
    super(width + 4, hasObjects);
    this.width = width;
  }

  public final int width() {
    return width;
  }

  public final int count() {
    return count;
  }

  /** Returns the index after the last row. The first row, if there is one, is at 0. */
  public final int end() {
    return end;
  }

  public final int next(int row) {
    return keyAt(row) + keyWords(row);
  }

  /** Returns the index of a row's first cell. */
  public static int cellsOf(int row) {
    return row + 1;
  }

  public final int hash(int row) {
    return (int) (longs[row] >>> 32);
  }

  public final int keyBytes(int row) {
    return (int) longs[row];
  }

  final int keyWords(int row) {
    return (keyBytes(row) + 7) >>> 3;
  }

  final int keyAt(int row) {
    return row + 1 + width;
  }

  /**
   * Adds a row with zeroed cells and the key of another table's row, without looking for it first.
   */
  public final int append(Rows source, int sourceRow) {
    int words = source.keyWords(sourceRow);
    int row = end;
    reserve((long) row + 1 + width + words);
    long[] to = longs;
    long[] from = source.longs;
    int key = keyAt(row);
    int sourceKey = source.keyAt(sourceRow);
    to[row] = from[sourceRow];
    for (int i = 0; i < words; i++) {
      to[key + i] = from[sourceKey + i];
    }
    end = key + words;
    count++;
    return row;
  }

  public final boolean hasKey(int row, Rows other, int otherRow) {
    long[] mine = longs;
    long[] theirs = other.longs;
    if (mine[row] != theirs[otherRow]) {
      return false;
    }
    int key = keyAt(row);
    int otherKey = other.keyAt(otherRow);
    for (int i = keyWords(row) - 1; i >= 0; i--) {
      if (mine[key + i] != theirs[otherKey + i]) {
        return false;
      }
    }
    return true;
  }

  /** Appends a row's encoded key. */
  public final void writeKey(int row, ByteWriter out) {
    int key = keyAt(row);
    int words = keyWords(row);
    int size = out.size() + keyBytes(row);
    for (int i = 0; i < words; i++) {
      out.writeFixedLong(longs[key + i]);
    }
    out.truncate(size);
  }

  /** Compares keys as unsigned bytes. */
  public final int compareKey(int row, Rows other, int otherRow) {
    return Arrays.compareUnsigned(
        longs, keyAt(row), next(row), other.longs, other.keyAt(otherRow), other.next(otherRow));
  }

  /** Returns all rows, in the order they were added. */
  public final int[] all() {
    var rows = new int[count];
    for (int i = 0, row = 0; i < count; i++, row = next(row)) {
      rows[i] = row;
    }
    return rows;
  }

  /** Returns the heap that this table's arrays take. */
  public long bytes() {
    return (long) Long.BYTES * longs.length + (long) Integer.BYTES * objects.length;
  }

  /** Forgets all rows, of a table that has no index. */
  public final void clear() {
    Arrays.fill(longs, 0, end, 0);
    Arrays.fill(objects, 0, Math.min(end, objects.length), null);
    end = 0;
    count = 0;
  }
}
