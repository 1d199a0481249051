package io.millrace.cluster.internal.executor;

import io.millrace.MillraceException;
import io.millrace.PassingException;
import io.millrace.engine.internal.task.Outcome;
import java.io.Serializable;
import org.apache.spark.scheduler.MapStatus;
import org.jspecify.annotations.Nullable;

/** How one attempt at a task ended. */
public sealed interface Report extends Serializable {
  /** The output says where its shuffle blocks are, if it wrote any. */
  record Done(Outcome<?> outcome, @Nullable MapStatus output) implements Report {}

  record Failed(Throwable failure) implements Report {}

  /** It was not at its home, and did nothing. */
  record Misplaced() implements Report {}

  /** Returns the report of a task that Spark gave up, which it does after its own retries. */
  static Report aborted(Throwable reason) {
    return new Failed(
        reason instanceof PassingException
            ? reason
            : new MillraceException(
                "Spark gave up: "
                    + String.valueOf(reason.getMessage()).lines().findFirst().orElse(""),
                reason));
  }
}
