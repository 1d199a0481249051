package io.millrace.stream;

import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.function.Effect;
import io.millrace.function.Factory;
import io.millrace.stream.internal.Lender;
import java.io.Serializable;

/**
 * Something that functions need and that is costly to open, such as a parser or a client. A task
 * that asks for it has it to itself, and hands it on to a later task. It is closed when its task
 * fails or the job ends.
 */
public final class PerTask<T> implements Serializable {
  private static final long serialVersionUID = 1;

  private final long id = Ids.next();
  private final Factory<T> open;
  private final Effect<? super T> close;

  private PerTask(Factory<T> open, Effect<? super T> close) {
    this.open = open;
    this.close = close;
  }

  /** A failure to open is taken for an outage, and never for a bad record. */
  public static <T> PerTask<T> of(Factory<T> open, Effect<? super T> close) {
    return new PerTask<>(open, close);
  }

  /** Is {@link #of(Factory, Effect)} for something that needs no closing. */
  public static <T> PerTask<T> of(Factory<T> open) {
    return of(open, unused -> {});
  }

  /** Returns the running task's instance, opening one if none is free. */
  public T get() {
    return Lender.borrow(TaskContext.current(), id, open, close);
  }
}
