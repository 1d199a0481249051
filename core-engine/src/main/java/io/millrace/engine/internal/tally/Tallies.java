package io.millrace.engine.internal.tally;

import io.millrace.internal.Unchecked;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** The sums of some accumulators. One thread at a time uses it. */
public final class Tallies implements Serializable {
  private static final long serialVersionUID = 1;

  @SuppressWarnings("serial") // The sums go as any result does.
  private final Map<Tally<?>, Object> sums = new LinkedHashMap<>();

  public <V> void add(Tally<V> tally, V value) {
    Object sum = sums.get(tally);
    sums.put(tally, sum == null ? tally.first(value) : tally.plus(Unchecked.<V>cast(sum), value));
  }

  public void addAll(Tallies later) {
    later.forEach((tally, value) -> add(Unchecked.<Tally<Object>>cast(tally), value));
  }

  /** Is {@link #addAll} for the accumulators that have a sum here already. */
  public void addKnown(Tallies later) {
    later.forEach(
        (tally, value) -> {
          if (has(tally)) {
            add(Unchecked.<Tally<Object>>cast(tally), value);
          }
        });
  }

  public <V> V get(Tally<V> tally, V ifAbsent) {
    return Unchecked.cast(sums.getOrDefault(tally, ifAbsent));
  }

  /** Replaces a sum, which starts as {@code zero} gives it. */
  public <V> void update(Tally<V> tally, Supplier<V> zero, UnaryOperator<V> change) {
    Object sum = sums.get(tally);
    sums.put(tally, change.apply(sum == null ? zero.get() : Unchecked.<V>cast(sum)));
  }

  public void remove(Tally<?> tally) {
    sums.remove(tally);
  }

  public boolean has(Tally<?> tally) {
    return sums.containsKey(tally);
  }

  public boolean isEmpty() {
    return sums.isEmpty();
  }

  public void forEach(BiConsumer<Tally<?>, Object> action) {
    sums.forEach(action);
  }
}
