package io.millrace.state.internal;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A setting or a cancelling of the timer with a time, key and tag, or what several of them come to.
 *
 * @param owner gives the key, and saves looking its shelf up for as long as it is in its group
 * @param serial rises with each call; it is 0 for what was read from RocksDB
 * @param stored whether RocksDB is known to have the timer
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared for equality, or changed.
record Timer(long time, Shelf owner, byte[] tag, long serial, boolean isSet, boolean stored)
    implements Comparable<Timer> {
  private static final int OVERHEAD_BYTES = 112;
  private static final int KEY_AT = Address.BYTES + Long.BYTES;

  /** Decodes a timer that RocksDB has. Its value is the length of its key. */
  static Timer read(ShelfGroup group, byte[] storedKey, byte[] value) {
    int tagAt = KEY_AT + ByteBuffer.wrap(value).getInt();
    byte[] key = Arrays.copyOfRange(storedKey, KEY_AT, tagAt);
    return new Timer(
        ByteBuffer.wrap(storedKey).getLong(Address.BYTES) ^ Long.MIN_VALUE,
        new Shelf(group, key, RowFilter.packed(key).hash()),
        Arrays.copyOfRange(storedKey, tagAt, storedKey.length),
        0,
        true,
        true);
  }

  byte[] storedKey(Address lane) {
    return lane.key(
        ByteBuffer.allocate(Long.BYTES + owner.key.length)
            .putLong(time ^ Long.MIN_VALUE)
            .put(owner.key)
            .array(),
        tag);
  }

  byte @Nullable [] storedValue() {
    return isSet ? ByteBuffer.allocate(Integer.BYTES).putInt(owner.key.length).array() : null;
  }

  /** Returns what this and a later call on the same timer come to. */
  Timer then(Timer later) {
    return stored ? later.asStored() : later;
  }

  Timer asStored() {
    return stored ? this : new Timer(time, owner, tag, serial, isSet, true);
  }

  long bytes() {
    return (long) OVERHEAD_BYTES + owner.key.length + tag.length;
  }

  /** Orders timers as RocksDB does. */
  int comparePlace(Timer other) {
    if (time != other.time) {
      return time < other.time ? -1 : 1;
    }
    int order = Arrays.compareUnsigned(owner.key, other.owner.key);
    return order != 0 ? order : Arrays.compareUnsigned(tag, other.tag);
  }

  @Override
  public int compareTo(Timer other) {
    int order = comparePlace(other);
    return order != 0 ? order : Long.compare(serial, other.serial);
  }
}
