package io.millrace.state.internal;

import org.jspecify.annotations.Nullable;

/**
 * A copy of what the cache had of one piece at one address, as of a batch. It is made quickly,
 * under the store's lock, and is sorted and encoded only when it is walked.
 *
 * @param isFlat whether an entry's path is a key alone, and not a key and a place
 * @param isPartial whether RocksDB may have more
 * @param cached gives the entries in order, once
 */
record Image(Address address, boolean isFlat, boolean isPartial, Iterable<Entry> cached) {
  /** What follows the address in a RocksDB key, and its value; null hides what RocksDB has. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
  record Entry(byte[] path, byte @Nullable [] value) {}
}
