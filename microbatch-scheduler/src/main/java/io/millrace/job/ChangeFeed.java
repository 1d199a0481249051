package io.millrace.job;

import java.time.Duration;
import java.util.Optional;

/**
 * Follows the changes to a state. The job never waits for it: one that falls too far behind is
 * dropped. One thread at a time may poll it, and any may close it.
 *
 * <p>Only Millrace implements it, and may add methods.
 */
public interface ChangeFeed<K, V> extends AutoCloseable {
  /** Returns the batch after which the next changes begin. At first it may not be committed yet. */
  long batch();

  /**
   * Returns all that has been committed since {@link #batch}, waiting for some if there is none.
   *
   * @throws QueryException of the kind {@code DROPPED} if changes have been missed
   * @throws NotReadyException once the job has ended
   */
  Optional<Changes<K, V>> poll(Duration timeout);

  /** Stops following. A poll after this throws. */
  @Override
  void close();
}
