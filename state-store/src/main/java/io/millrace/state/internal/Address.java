package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.Rows;
import java.nio.ByteBuffer;
import java.util.Comparator;

/**
 * Where a bucket's rows lie in RocksDB: under key group (2 bytes), state id (2) and window (8), all
 * big-endian, the window with its sign bit flipped. The user's encoded key follows.
 */
public record Address(int group, int state, long window) implements Comparable<Address> {
  public static final int BYTES = 12;

  private static final Comparator<Address> ORDER =
      Comparator.comparingInt(Address::group)
          .thenComparingInt(Address::state)
          .thenComparingLong(Address::window);

  static Address of(byte[] key) {
    ByteBuffer prefix = ByteBuffer.wrap(key);
    return new Address(prefix.getChar(), prefix.getChar(), prefix.getLong() ^ Long.MIN_VALUE);
  }

  static Address startOf(int group, int state) {
    return new Address(group, state, Long.MIN_VALUE);
  }

  /** Returns the first address that sorts after all of this one's keys. */
  Address next() {
    return window == Long.MAX_VALUE
        ? startOf(group, state + 1)
        : new Address(group, state, window + 1);
  }

  /** Returns the prefix with two more parts after it. */
  byte[] key(byte[] first, byte[] second) {
    return ByteBuffer.allocate(BYTES + first.length + second.length)
        .putInt((group << 16) | state)
        .putLong(window ^ Long.MIN_VALUE)
        .put(first)
        .put(second)
        .array();
  }

  byte[] prefix(byte[] more) {
    return key(more, Shelf.START);
  }

  byte[] prefix() {
    return prefix(Shelf.START);
  }

  /** Returns the whole RocksDB key of a row, using {@code buffer} as working space. */
  byte[] key(Rows rows, int row, ByteWriter buffer) {
    buffer.clear();
    buffer.writeFixedInt((group << 16) | state);
    buffer.writeFixedLong(window ^ Long.MIN_VALUE);
    rows.writeKey(row, buffer);
    return buffer.toByteArray();
  }

  @Override
  public int compareTo(Address other) {
    return ORDER.compare(this, other);
  }
}
