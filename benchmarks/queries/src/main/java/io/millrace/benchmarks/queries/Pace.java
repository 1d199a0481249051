package io.millrace.benchmarks.queries;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** A fixed schedule, which does not slip when those who follow it are late. */
final class Pace {
  private final long intervalNanos;
  private final AtomicLong next = new AtomicLong(System.nanoTime());

  Pace(int perSecond) {
    intervalNanos = TimeUnit.SECONDS.toNanos(1) / perSecond;
  }

  /** Waits for the next free turn, and returns when it was due. */
  long awaitTurn() {
    long due = next.getAndAdd(intervalNanos);
    for (long left = due - System.nanoTime(); left > 0; left = due - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
    return due;
  }
}
