package io.millrace.scheduler.internal.runtime;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;

/** Tells any number of threads that something has happened again, and never waits for them. */
public final class Pulse {
  private final AtomicReference<CountDownLatch> next = new AtomicReference<>(new CountDownLatch(1));

  /** Returns a latch that the next beat opens. Take it before looking at what is waited for. */
  public CountDownLatch next() {
    return requireNonNull(next.get());
  }

  public void beat() {
    requireNonNull(next.getAndSet(new CountDownLatch(1))).countDown();
  }
}
