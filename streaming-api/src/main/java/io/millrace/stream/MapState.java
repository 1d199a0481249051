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
 * A map per key, whose entries are stored one by one. It is used as a {@link ValueState} is, and is
 * read as it is walked.
 */
public final class MapState<K, M, V>
    implements State<K, List<Keyed<M, V>>>, Iterable<Keyed<M, V>>, Serializable {
  private static final long serialVersionUID = 1;

  private final String name;
  private final transient CustomState declared;

  MapState(CustomState declared) {
    this.declared = declared;
    name = declared.name;
  }

  @Override
  public String name() {
    return name;
  }

  /**
   * Forgets each entry that long after it was last put: in event time if the stream has that, else
   * in batch time.
   */
  public MapState<K, M, V> expiringAfter(Duration time) {
    declared.expiryMillis = OptionalLong.of(Spans.millis(time, 1, "expiry", CallSite.ofCaller()));
    return this;
  }

  /** Fills the state when it is new, with a row for each entry. */
  public MapState<K, M, V> startingFrom(TableRows<Keyed<K, Keyed<M, V>>> rows) {
    declared.initial = Optional.of(rows.source);
    return this;
  }

  /** Returns a copy of an entry's value; changing it stores nothing. */
  public Optional<V> get(M mapKey) {
    return Unchecked.cast(StateCells.named(name).get(mapKey));
  }

  /** Stores an entry, in place of any with that key. Neither part may be null. */
  public void put(M mapKey, V value) {
    StateCells.named(name).put(mapKey, value);
  }

  /** Removes an entry, if there is one. */
  public void remove(M mapKey) {
    StateCells.named(name).remove(mapKey);
  }

  /** Walks the entries in the order of their keys. It can remove them. */
  @Override
  public Iterator<Keyed<M, V>> iterator() {
    return Unchecked.cast(StateCells.named(name).iterator());
  }

  /** Removes all of the current key's entries. */
  public void clear() {
    StateCells.named(name).clear();
  }
}
