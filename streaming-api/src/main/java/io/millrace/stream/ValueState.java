package io.millrace.stream;

import io.millrace.Keyed;
import io.millrace.internal.CallSite;
import io.millrace.internal.Unchecked;
import io.millrace.stream.internal.CustomState;
import io.millrace.stream.internal.Spans;
import io.millrace.stream.internal.StateCells;
import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One value per key. Its methods act on the current key, and can be called only by its keyed
 * stream's {@link Processor}; elsewhere they throw. Only {@link #expiringAfter} and {@link
 * #startingFrom} are called before the job starts; they change this handle.
 */
public final class ValueState<K, V> implements State<K, V>, Serializable {
  private static final long serialVersionUID = 1;

  private final String name;
  private final transient CustomState declared;

  ValueState(CustomState declared) {
    this.declared = declared;
    name = declared.name;
  }

  @Override
  public String name() {
    return name;
  }

  /**
   * Forgets a value that long after it was last set: in event time if the stream has that, else in
   * batch time.
   */
  public ValueState<K, V> expiringAfter(Duration time) {
    declared.expiryMillis = OptionalLong.of(Spans.millis(time, 1, "expiry", CallSite.ofCaller()));
    return this;
  }

  /** Fills the state when it is new. */
  public ValueState<K, V> startingFrom(TableRows<Keyed<K, V>> rows) {
    declared.initial = Optional.of(rows.source);
    return this;
  }

  /** Returns a copy of the value; changing it stores nothing. */
  public Optional<V> get() {
    return Unchecked.cast(StateCells.named(name).get(name));
  }

  /** Stores a value, which is never null: use {@link #clear} to remove one. */
  public void set(V value) {
    StateCells.named(name).put(name, value);
  }

  /** Removes the current key's value, if it has one. */
  public void clear() {
    StateCells.named(name).remove(name);
  }
}
