package io.millrace.state.internal;

import org.jspecify.annotations.Nullable;

/**
 * Receives keys with their cells, one key group after another, and a range's in order within each.
 */
@FunctionalInterface
public interface KeyVisitor {
  void visit(KeyCells key);

  /** Returns a key from which on no more are wanted, if there is one by now. It may only fall. */
  default byte @Nullable [] until() {
    return null;
  }
}
