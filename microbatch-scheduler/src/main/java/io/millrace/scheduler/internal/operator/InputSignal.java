package io.millrace.scheduler.internal.operator;

import io.millrace.engine.internal.task.TaskContext;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Wakes the batch loop when any reader has data. */
public final class InputSignal implements AutoCloseable {

  private final Semaphore arrivals = new Semaphore(0);

  public static InputSignal of(TaskContext context) {
    return context.resources().get(InputSignal.class, InputSignal::new);
  }

  void raise() {
    if (arrivals.availablePermits() == 0) {
      arrivals.release();
    }
  }

  /** Waits for data that arrived since the last call. */
  public void await(long millis) {
    try {
      if (arrivals.tryAcquire(millis, TimeUnit.MILLISECONDS)) {
        arrivals.drainPermits();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    raise();
  }
}
