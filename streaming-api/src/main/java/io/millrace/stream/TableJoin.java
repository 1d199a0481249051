package io.millrace.stream;

import io.millrace.Joined;
import io.millrace.stream.internal.Operation;
import java.util.Optional;

/**
 * A stream joined with a table that is kept in RocksDB. Results keep their elements' times. A query
 * finds a key's newest row.
 */
public final class TableJoin<K, T, V> implements State<K, V> {
  private final StateHandle state;
  private final boolean timed;

  TableJoin(StateHandle state, boolean timed) {
    this.state = state;
    this.timed = timed;
  }

  @Override
  public String name() {
    return state.name();
  }

  /** Leaves out an element whose key has no row, and counts it as {@code unmatched:NAME}. */
  public Stream<Joined<T, V>> inner() {
    return state.results(Operation.Kind.INNER, 0, timed, state.joined(1, false, 0, false));
  }

  /** Keeps an element whose key has no row. */
  public Stream<Joined<T, Optional<V>>> left() {
    return state.results(Operation.Kind.LEFT, 0, timed, state.joined(1, false, 0, true));
  }

  /**
   * Returns the elements that came after the watermark of a versioned table had passed them. Others
   * have none.
   */
  public Stream<T> late() {
    return state.late(1);
  }
}
