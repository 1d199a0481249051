package io.millrace.io;

import java.io.Serializable;
import java.util.List;

/**
 * Describes where records come from. It is an immutable value that holds no connection.
 *
 * <p>Several threads may call it at once. It and its readers throw a {@link
 * io.millrace.PassingException} for an outage.
 */
public interface Input<T> extends Serializable {
  /**
   * Returns ranges that cover all that is there now, in a fixed order. They are equal to those of
   * an earlier call only if nothing has changed.
   *
   * @param wanted how many tasks could read at once; an input that can be split gives about that
   *     many or more
   */
  List<Range> ranges(int wanted);

  /** Opens a reader, which one thread at a time uses. */
  RangeReader<T> open();

  /**
   * Says whether only the machine that defines it can read it, as with a journal. On a cluster its
   * records then pass through the driver.
   */
  default boolean isLocal() {
    return false;
  }
}
