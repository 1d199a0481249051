package io.millrace.stream;

import java.time.Instant;

/**
 * A moment at which a {@link Processor} is called for a key. A key has at most one timer for each
 * clock and millisecond.
 */
public record Timer(Clock clock, Instant at) {
  /** What a timer goes by. */
  public enum Clock {
    /** It fires in the batch whose watermark reaches it. */
    EVENT_TIME,
    /**
     * It fires in the first batch whose clock has reached it; one is run for it if no input comes.
     */
    BATCH_TIME
  }

  /** Returns a timer that fires once the watermark reaches a time. */
  public static Timer atEventTime(Instant at) {
    return new Timer(Clock.EVENT_TIME, at);
  }

  /** Returns a timer that fires once a batch's clock reaches a time. */
  public static Timer atBatchTime(Instant at) {
    return new Timer(Clock.BATCH_TIME, at);
  }
}
