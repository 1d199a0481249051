package io.millrace.engine;

import io.millrace.MillraceException;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.Shared;
import io.millrace.engine.internal.task.TaskContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A read-only value that functions capture in place of the value itself. Any thread may read it.
 */
public final class Broadcast<T> implements Serializable {
  private static final long serialVersionUID = 1;

  private final Shared<T> shared;
  private final transient @Nullable Backend backend;
  private transient volatile @Nullable T value;

  Broadcast(Shared<T> shared, T value, Backend backend) {
    this.shared = shared;
    this.value = value;
    this.backend = backend;
  }

  /** Returns the value, or throws once it is destroyed. */
  public T value() {
    T known = value;
    if (known == null) {
      if (backend != null) {
        throw new MillraceException("A broadcast value was used after it was destroyed.");
      }
      known = shared.value(TaskContext.current());
      value = known;
    }
    return known;
  }

  /**
   * Frees the copies that other JVMs have; they fetch it again when they need it. One JVM has none.
   */
  public void unpersist() {
    backend().dropCopies(shared.id());
  }

  /** Frees the value for good. Any later use is an error. */
  public void destroy() {
    backend().release(shared.id());
    value = null;
  }

  private Backend backend() {
    if (backend == null) {
      throw new MillraceException("Only the driver can free a broadcast value.");
    }
    return backend;
  }
}
