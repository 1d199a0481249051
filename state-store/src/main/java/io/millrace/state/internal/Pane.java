package io.millrace.state.internal;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One window of a state. It has a bucket for each key group with cached rows, and a bit for each
 * whose rows were evicted to RocksDB, so a window that has been evicted takes next to no memory.
 */
final class Pane {
  private static final Bucket[] NO_BUCKETS = {};

  final long window;
  private final int state;
  private final StoreConfig config;
  private final RowFormat format;
  private final BitSet evicted = new BitSet();
  private @Nullable Bucket[] buckets = NO_BUCKETS;

  /** The last batch that changed this pane, or took rows out of it. */
  long lastBatch;

  /** The groups before this index have been emitted whole. */
  private int nextToEmit;

  Pane(StoreConfig config, int state, RowFormat format, long window) {
    this.config = config;
    this.window = window;
    this.state = state;
    this.format = format;
  }

  /**
   * Returns a group's bucket, or null if it has no rows. An evicted one comes back empty, and is
   * not kept.
   */
  @Nullable Bucket find(int group) {
    int index = group - config.firstGroup();
    Bucket cached = index < buckets.length ? buckets[index] : null;
    return cached == null && evicted.get(index) ? newBucket(index) : cached;
  }

  Bucket findOrAdd(int group) {
    int index = group - config.firstGroup();
    if (buckets.length == 0) {
      buckets = new Bucket[config.endGroup() - config.firstGroup()];
    }
    Bucket bucket = buckets[index];
    if (bucket == null) {
      bucket = newBucket(index);
      buckets[index] = bucket;
    }
    return bucket;
  }

  boolean hasEvicted() {
    return !evicted.isEmpty();
  }

  /** Says whether RocksDB may have rows of a group that the cache lacks. */
  boolean wasEvicted(int group) {
    return evicted.get(group - config.firstGroup());
  }

  private Bucket newBucket(int index) {
    return new Bucket(
        new Address(config.firstGroup() + index, state, window), format, evicted.get(index));
  }

  /** Forgets a group's cached rows, all of which RocksDB has. */
  void evict(int group) {
    int index = group - config.firstGroup();
    evicted.set(index);
    if (index < buckets.length) {
      buckets[index] = null;
      buckets = Arrays.stream(buckets).allMatch(Objects::isNull) ? NO_BUCKETS : buckets;
    }
  }

  /** Returns the heap that eviction can free. */
  long bytes() {
    long bytes = 0;
    for (Bucket bucket : buckets) {
      bytes += Integer.BYTES + (bucket == null ? 0 : bucket.bytes());
    }
    return bytes;
  }

  List<Bucket> buckets() {
    return Arrays.stream(buckets).filter(Objects::nonNull).toList();
  }

  /** Returns the first group that has not been emitted whole, or -1 if the pane is done. */
  int nextToEmit() {
    int stored = evicted.nextSetBit(nextToEmit);
    for (int i = nextToEmit; i < buckets.length && i != stored; i++) {
      if (buckets[i] != null) {
        return config.firstGroup() + i;
      }
    }
    return stored < 0 ? -1 : config.firstGroup() + stored;
  }

  void markEmitted(int group) {
    nextToEmit = group - config.firstGroup() + 1;
  }

  /**
   * Takes the emitted groups out of the pane, and passes on the address of each that has rows in
   * RocksDB.
   */
  void removeEmitted(Consumer<Address> stored) {
    for (int i = 0; i < nextToEmit; i++) {
      Bucket bucket = i < buckets.length ? buckets[i] : null;
      if (evicted.get(i) || (bucket != null && bucket.onDisk)) {
        stored.accept(new Address(config.firstGroup() + i, state, window));
      }
    }
    evicted.clear(0, nextToEmit);
    Arrays.fill(buckets, 0, Math.min(nextToEmit, buckets.length), null);
  }
}
