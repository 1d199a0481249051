package io.millrace.scheduler.internal.operator;

import io.millrace.MillraceException;
import io.millrace.engine.internal.task.TaskContext;
import java.util.HashMap;
import java.util.Map;

/**
 * The event time of the element that is passing through a task. Fused steps handle one element at a
 * time, so its time can stay here instead of travelling with it in a wrapper.
 */
public final class EventClock {
  /** Far beyond any real time, and near enough that adding a window or a lag cannot overflow. */
  static final long LIMIT = Long.MAX_VALUE / 4;

  private final Map<String, Long> newestByPartition = new HashMap<>();
  private String partition = "";
  private long newest = Long.MIN_VALUE;
  private long horizon = Long.MAX_VALUE;
  private long now;

  static EventClock of(TaskContext context) {
    return context.local(EventClock.class, EventClock::new);
  }

  long now() {
    return now;
  }

  /** Gives the element a time that says nothing about how far its source has come. */
  void set(long millis) {
    now = millis;
  }

  /** Gives a source's element its time. */
  void advance(long millis) {
    now = checked(millis);
    newest = Math.max(newest, millis);
  }

  long newest() {
    return newest;
  }

  /** Sets the time at which this batch would have each source partition end. */
  void aimAt(long millis) {
    horizon = millis;
  }

  boolean isPastHorizon() {
    return newest > horizon;
  }

  /** Takes back the time of a record that turned out to be bad. */
  void rewind(long earlierNewest) {
    newest = earlierNewest;
  }

  public static long checked(long millis) {
    if (millis > LIMIT || millis < -LIMIT) {
      throw new MillraceException("the time " + millis + " is out of range");
    }
    return millis;
  }

  /** Says which source partition the next elements come from. */
  void enter(String next) {
    if (newest != Long.MIN_VALUE) {
      newestByPartition.merge(partition, newest, Math::max);
    }
    partition = next;
    newest = Long.MIN_VALUE;
  }

  Map<String, Long> newestByPartition() {
    enter(partition);
    return newestByPartition;
  }
}
