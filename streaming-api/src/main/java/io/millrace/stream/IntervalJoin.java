package io.millrace.stream;

import io.millrace.Joined;
import io.millrace.stream.internal.Operation;
import java.util.List;
import java.util.Optional;

/**
 * Two streams, matched by key and time. A pair comes out as soon as both halves are there, at the
 * later one's time. An element without a match comes out at its own time, once the watermark shows
 * that none can come. A query finds the elements of a key that are still kept.
 */
public final class IntervalJoin<K, L, R> implements State<K, Joined<List<L>, List<R>>> {
  private final StateHandle state;
  private final long beforeMillis;
  private final long afterMillis;

  IntervalJoin(StateHandle state, long beforeMillis, long afterMillis) {
    this.state = state;
    this.beforeMillis = beforeMillis;
    this.afterMillis = afterMillis;
  }

  @Override
  public String name() {
    return state.name();
  }

  /** Returns the pairs alone. */
  public Stream<Joined<L, R>> inner() {
    return state.results(Operation.Kind.INNER, 0, true, state.joined(0, false, 1, false));
  }

  /** Returns the pairs, and the left elements without a match. */
  public Stream<Joined<L, Optional<R>>> left() {
    return state.results(Operation.Kind.LEFT, afterMillis, true, state.joined(0, false, 1, true));
  }

  /** Returns the pairs, and the right elements without a match. */
  public Stream<Joined<Optional<L>, R>> right() {
    return state.results(Operation.Kind.RIGHT, beforeMillis, true, state.joined(0, true, 1, false));
  }

  /** Returns the pairs, and the elements of either side without a match. */
  public Stream<Joined<Optional<L>, Optional<R>>> full() {
    return state.results(
        Operation.Kind.FULL,
        Math.max(beforeMillis, afterMillis),
        true,
        state.joined(0, true, 1, true));
  }

  /**
   * Returns the left elements that the watermark had passed. They take no part in the join, and
   * count as {@code late:NAME}.
   */
  public Stream<L> lateLeft() {
    return state.late(0);
  }

  /** Is {@link #lateLeft} for the right elements. */
  public Stream<R> lateRight() {
    return state.late(1);
  }
}
