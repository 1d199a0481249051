package io.millrace.engine.internal.task;

import java.io.Serializable;

/**
 * What one task sends to one partition of a shuffle. In one JVM it is handed over as it is; it
 * serializes as encoded bytes, never as the user's objects. Readers must not change it.
 */
public interface Block extends Serializable {
  /** May stand for a block that has nothing, which then need not travel. */
  enum Empty implements Block {
    BLOCK
  }

  /** Frees the memory and files of this block, and of the others that its task wrote. */
  default void release() {}
}
