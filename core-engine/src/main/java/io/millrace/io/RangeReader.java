package io.millrace.io;

import io.millrace.DataLossException;

/**
 * Reads ranges repeatably: the same range gives the same records in the same order. One thread at a
 * time uses it.
 */
public interface RangeReader<T> extends AutoCloseable {
  /**
   * Passes on the range's records, and returns how many there were: rejected ones count, and
   * deleted ones do not.
   *
   * @throws DataLossException if the partition is gone or was replaced
   */
  long read(Range range, Receiver<? super T> out);

  @Override
  default void close() {}
}
