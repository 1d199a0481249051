package io.millrace.scheduler.internal.runtime;

import java.util.concurrent.locks.LockSupport;

/** A job's only source of time. */
public interface Ticker {
  Ticker SYSTEM =
      new Ticker() {
        @Override
        public long epochMillis() {
          return System.currentTimeMillis();
        }

        @Override
        public long elapsedMillis() {
          return System.nanoTime() / 1_000_000;
        }

        @Override
        public long elapsedNanos() {
          return System.nanoTime();
        }

        @Override
        public void sleep(long millis) {
          LockSupport.parkNanos(millis * 1_000_000);
        }
      };

  long epochMillis();

  /** Returns a time that never jumps, for measuring how long something took. */
  long elapsedMillis();

  /** Is {@link #elapsedMillis} in finer steps, if the clock has any. */
  default long elapsedNanos() {
    return elapsedMillis() * 1_000_000;
  }

  void sleep(long millis);
}
