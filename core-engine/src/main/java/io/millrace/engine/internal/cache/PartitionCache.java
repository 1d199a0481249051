package io.millrace.engine.internal.cache;

import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.tally.Receipt;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Where the partitions of persisted datasets are kept. It may let go of any of them. */
public interface PartitionCache {
  /**
   * A partition that was found.
   *
   * @param receipts what computing it added to accumulators, in case the task that did so never
   *     reported it
   */
  record Hit<T>(Iterator<T> elements, List<Receipt> receipts) {}

  /** Gathers a partition as it passes. Closing it frees one that was not finished. */
  interface Builder<T> extends Consumer<T>, AutoCloseable {
    /** Hands the whole partition to the cache, and returns how many bytes went to disk. */
    long finish(int partition, List<Receipt> receipts);

    @Override
    void close();
  }

  <T> Optional<Hit<T>> read(long id, int partition, Shape<T> shape);

  <T> Builder<T> builder(long id, Level level, Shape<T> shape);

  void remove(long id, int partition);
}
