package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The timers of one key group and clock. They lie on a shelf, each at its time, key and tag, with
 * the key's length as its value.
 */
final class TimerQueue {
  final Shelf shelf;

  /**
   * No timer lies before this, so neither deleted cells nor RocksDB's tombstones are walked twice.
   */
  private byte[] floor = Shelf.START;

  private long next;
  private boolean nextIsKnown;

  TimerQueue(Shelf shelf) {
    this.shelf = shelf;
  }

  void set(long time, byte[] key, byte[] tag) {
    byte[] place = placeOf(time, key, tag);
    shelf.put(place, ByteBuffer.allocate(Integer.BYTES).putInt(key.length).array());
    floor = Arrays.compareUnsigned(place, floor) < 0 ? place : floor;
    next = Math.min(next, time);
  }

  void cancel(long time, byte[] key, byte[] tag) {
    shelf.delete(placeOf(time, key, tag));
    nextIsKnown &= time != next;
  }

  /** Returns the time of the first timer, or the greatest long. */
  long next() {
    if (!nextIsKnown) {
      Cell first = shelf.firstFrom(floor);
      next =
          first == null
              ? OrderedState.NO_TIMER
              : ByteBuffer.wrap(first.place).getLong() ^ Long.MIN_VALUE;
      floor = first == null ? floor : first.place;
      nextIsKnown = true;
    }
    return next;
  }

  /** Removes the first timer, and passes it on. */
  void fire(OrderedState.TimerVisitor visitor) {
    long time = next();
    Cell first = requireNonNull(shelf.firstFrom(floor));
    int tagAt = Long.BYTES + ByteBuffer.wrap(first.value()).getInt();
    shelf.delete(first.place);
    floor = first.place;
    nextIsKnown = false;
    Shelf owner = shelf.group.shelf(Arrays.copyOfRange(first.place, Long.BYTES, tagAt));
    // A sliding window can close without any cell changing.
    shelf.group.state.tellTaps(owner);
    visitor.visit(owner, time, Arrays.copyOfRange(first.place, tagAt, first.place.length));
  }

  void evict() {
    shelf.evict(floor);
  }

  private static byte[] placeOf(long time, byte[] key, byte[] tag) {
    return ByteBuffer.allocate(Long.BYTES + key.length + tag.length)
        .putLong(time ^ Long.MIN_VALUE)
        .put(key)
        .put(tag)
        .array();
  }
}
