package io.millrace.scheduler.internal.time;

/**
 * How far in event time one batch takes the partitions that feed a join, while they have a backlog.
 *
 * <p>A join stores all that is ahead of the slowest partition, so a batch should end at one time in
 * all of them, its horizon. The stride grows while the slowest gets there within the batch's bytes,
 * and shrinks when it does not.
 */
public final class Stride {
  private static final long FIRST_MILLIS = 60_000;
  private static final long LONGEST_MILLIS = 1L << 50;

  private long millis = FIRST_MILLIS;
  private long horizon = Mark.NONE;

  /** Returns the next batch's horizon, from the newest time of the slowest partition. */
  public long nextHorizon(long slowest) {
    if (horizon != Mark.NONE && slowest != Mark.NONE) {
      millis =
          slowest > horizon ? Math.min(LONGEST_MILLIS, millis + millis / 8 + 1) : millis * 3 / 4;
    }
    horizon = slowest == Mark.NONE ? Mark.NONE : slowest + millis;
    return horizon;
  }
}
