package io.millrace.stream;

import java.io.Serializable;
import java.time.Instant;
import java.util.Optional;

/**
 * Your own logic for a keyed stream. In each batch it gets the elements in the order they arrived,
 * late ones too, and then the timers that are due, each key's in time order. Several threads call
 * it at once, for different keys, so whatever it remembers belongs in the states that its keyed
 * stream declared.
 */
@FunctionalInterface
public interface Processor<K, T, R> extends Serializable {
  /** Takes one element. If it throws, the job stops, and nothing of the batch is committed. */
  void onElement(T element, Context<K, R> context);

  /**
   * A drain fires every timer. Those that it would then set might never end, so they are dropped
   * and counted as {@code unfired:NAME}.
   */
  default void onTimer(Timer timer, Context<K, R> context) {}

  /**
   * What one call may know and do. It is of no use after that call, or on another thread. Only
   * Millrace implements it, and may add methods.
   */
  interface Context<K, R> {
    /** Returns the key of the element or timer, on which the states act. */
    K key();

    /** Returns the time of the element or timer; for an element without one, the batch's. */
    Instant time();

    /** Returns the batch's one reading of the clock, which a replay repeats. */
    Instant batchTime();

    /** Returns the watermark before this batch, if there was one. An element before it is late. */
    Optional<Instant> watermark();

    /**
     * Passes on a result, which has the time of this call. That of a batch-time timer has the
     * watermark's, or that of the call that set it if that is later.
     */
    void emit(R result);

    /** Sets a timer for this key. It fires once, however often it is set. */
    void setTimer(Timer timer);

    /** Removes this key's timer of the same clock and millisecond, if there is one. */
    void cancelTimer(Timer timer);
  }
}
