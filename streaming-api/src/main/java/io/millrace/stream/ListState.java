package io.millrace.stream;

import io.millrace.Keyed;
import io.millrace.internal.CallSite;
import io.millrace.internal.Unchecked;
import io.millrace.stream.internal.CustomState;
import io.millrace.stream.internal.Spans;
import io.millrace.stream.internal.StateCells;
import java.io.Serializable;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * A list per key, whose elements are stored one by one. It is used as a {@link ValueState} is, and
 * is read as it is walked.
 */
public final class ListState<K, V> implements State<K, List<V>>, Iterable<V>, Serializable {
  private static final long serialVersionUID = 1;

  private final String name;
  private final transient CustomState declared;

  ListState(CustomState declared) {
    this.declared = declared;
    name = declared.name;
  }

  @Override
  public String name() {
    return name;
  }

  /**
   * Forgets each element that long after it was added: in event time if the stream has that, else
   * in batch time.
   */
  public ListState<K, V> expiringAfter(Duration time) {
    declared.expiryMillis = OptionalLong.of(Spans.millis(time, 1, "expiry", CallSite.ofCaller()));
    return this;
  }

  /** Fills the state when it is new, with a row for each element. */
  public ListState<K, V> startingFrom(TableRows<Keyed<K, V>> rows) {
    declared.initial = Optional.of(rows.source);
    return this;
  }

  /** Appends an element, which is never null, to the current key's list. */
  public void add(V element) {
    StateCells.named(name).put(name, element);
  }

  /** Walks the elements in the order they were added. It can remove them. */
  @Override
  public Iterator<V> iterator() {
    return Unchecked.cast(StateCells.named(name).iterator());
  }

  /** Removes all of the current key's elements. */
  public void clear() {
    StateCells.named(name).clear();
  }
}
