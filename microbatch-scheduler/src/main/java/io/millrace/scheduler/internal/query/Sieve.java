package io.millrace.scheduler.internal.query;

import io.millrace.job.QueryException;
import io.millrace.state.internal.KeyCells;
import io.millrace.state.internal.KeyVisitor;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps those of the keys that it is shown which belong in an answer. Each partition has one, and
 * one on the driver takes what they kept. The result does not depend on the order of the keys.
 */
interface Sieve extends KeyVisitor {
  /** The most that an answer may take. */
  long MOST_BYTES = 64 << 20;

  /** Makes a sieve, wherever one is needed. */
  @FunctionalInterface
  interface Maker extends Serializable {
    Sieve make(Question question);
  }

  /**
   * Keys in the order of the answer. They are stored bytes, since users' values cannot travel.
   *
   * @param next the first key that a page had no room for, which it has for at least one
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
  record Kept(List<KeyCells> keys, byte @Nullable [] next) implements Serializable {
    long bytes() {
      return keys.stream().mapToLong(KeyCells::bytes).sum();
    }
  }

  Kept kept();

  default void add(Kept other) {
    other.keys().forEach(this::visit);
  }

  /** Bounds an answer that cannot be cut short. */
  static void requireRoom(long bytes) {
    if (bytes > MOST_BYTES) {
      throw new QueryException(
          QueryException.Kind.TOO_LARGE,
          "The answer would take more than "
              + (MOST_BYTES >> 20)
              + " MiB. Ask for fewer keys or windows.");
    }
  }
}
