package io.millrace.engine.internal.task;

import io.millrace.MillraceException;
import io.millrace.internal.Unchecked;
import java.io.Serializable;

/** A reference to a broadcast value. A task carries the reference; the backend ships the value. */
public record Shared<T>(long id) implements Serializable {
  public static <T> Shared<T> broadcast(Backend backend, T value) {
    var shared = new Shared<T>(Ids.next());
    backend.broadcast(shared.id, value);
    return shared;
  }

  /** Returns the failure for a value that a worker does not know. */
  public static MillraceException missing() {
    return new MillraceException(
        "A broadcast value was used after it was destroyed, or by another engine.");
  }

  public T value(TaskContext context) {
    return Unchecked.cast(context.worker().broadcastValue(id));
  }
}
