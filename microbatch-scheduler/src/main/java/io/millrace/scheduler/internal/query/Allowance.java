package io.millrace.scheduler.internal.query;

import io.millrace.job.QueryException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Bounds how many of something that takes memory run at once. */
final class Allowance {
  private final int most;
  private final String what;
  private final Duration patience;
  private final Semaphore permits;

  Allowance(int most, String what, Duration patience) {
    this.most = most;
    this.what = what;
    this.patience = patience;
    permits = new Semaphore(most, true);
  }

  void take() {
    try {
      if (!permits.tryAcquire(patience.toMillis(), TimeUnit.MILLISECONDS)) {
        throw new QueryException(
            QueryException.Kind.BUSY,
            "The job allows " + most + " " + what + " at a time. Try again shortly.");
      }
    } catch (InterruptedException e) {
      throw Inquiries.interrupted(e);
    }
  }

  void giveBack() {
    permits.release();
  }
}
