package io.millrace.state.internal;

import org.jspecify.annotations.Nullable;

/** Receives keys with their cells, in no order that it may rely on. */
@FunctionalInterface
public interface KeyVisitor {
  void visit(KeyCells key);

  /** Returns a key from which on no more are wanted, if there is one by now. It may only fall. */
  default byte @Nullable [] until() {
    return null;
  }
}
