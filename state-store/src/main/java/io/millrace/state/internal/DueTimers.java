package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * Takes a state's timers up to a time, by key group and then by time, key and tag. Between two of
 * them the caller may set and cancel timers of the last one's key.
 *
 * <p>The caller pulls, because the JIT would compile its work once more for each callback that
 * passed a timer on.
 */
public final class DueTimers {
  private static final int TAKEN_PER_WARMING = 16;

  private final ShelfGroup[] groups;
  private final OrderedState.Clock clock;
  private final long until;
  private int group;
  private int taken;
  private @Nullable Timer timer;
  private @Nullable Shelf shelf;

  @SuppressWarnings("UnusedVariable") // Written so that the JIT keeps the reads.
  private long warmth;

  DueTimers(ShelfGroup[] groups, OrderedState.Clock clock, long until) {
    this.groups = groups;
    this.clock = clock;
    this.until = until;
  }

  /** Removes the next timer that is due, and says whether there was one. */
  public boolean next() {
    for (; group < groups.length; group++, taken = 0) {
      TimerQueue timers = groups[group].timers(clock);
      if (timers.isDue(until)) {
        if (taken++ % TAKEN_PER_WARMING == 0) {
          warmth = timers.warm(until);
        }
        timer = timers.take();
        shelf = timer.owner().inGroup ? timer.owner() : groups[group].shelf(timer.owner());
        // A sliding window can close without any cell changing.
        groups[group].state.tellTaps(shelf);
        return true;
      }
    }
    return false;
  }

  public Shelf shelf() {
    return requireNonNull(shelf);
  }

  public long time() {
    return requireNonNull(timer).time();
  }

  public byte[] tag() {
    return requireNonNull(timer).tag();
  }
}
