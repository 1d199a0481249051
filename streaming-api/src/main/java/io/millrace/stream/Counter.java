package io.millrace.stream;

import io.millrace.engine.internal.task.TaskContext;
import io.millrace.stream.internal.Counted;
import java.io.Serializable;

/**
 * A named total, shown in the job's status. Each record's additions count exactly once. Any number
 * of tasks may add at once.
 */
public final class Counter implements Serializable {
  private static final long serialVersionUID = 1;

  private final Counted tally;

  Counter(Counted tally) {
    this.tally = tally;
  }

  /** Adds to the total. Call it from one of the pipeline's functions. */
  public void add(long amount) {
    TaskContext.current().tallies().add(tally, amount);
  }
}
