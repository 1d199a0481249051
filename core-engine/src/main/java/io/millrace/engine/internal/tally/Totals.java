package io.millrace.engine.internal.tally;

import io.millrace.MillraceException;
import io.millrace.internal.Cleanup;
import java.util.function.Supplier;

/** The totals of one engine's accumulators. Any thread may use it. */
public final class Totals {
  private final Tallies totals = new Tallies();

  /** Starts a total, which is kept for as long as the reader that this returns is reachable. */
  public synchronized <V> Supplier<V> start(Tally<V> tally, V zero) {
    totals.add(tally, zero);
    Supplier<V> reader = () -> copyOf(tally, zero);
    Cleanup.whenUnreachable(reader, () -> forget(tally));
    return reader;
  }

  private synchronized <V> V copyOf(Tally<V> tally, V zero) {
    return tally.first(totals.get(tally, zero));
  }

  private synchronized void forget(Tally<?> tally) {
    totals.remove(tally);
  }

  /** Adds what an action has counted, or nothing if any of that is for a total that is not here. */
  public synchronized void addAll(Tallies tallies, String action) {
    tallies.forEach(
        (tally, sum) -> {
          if (!totals.has(tally)) {
            throw new MillraceException(
                "A function of "
                    + action
                    + " added to a pipeline's counter, or to another engine's accumulator.");
          }
        });
    totals.addAll(tallies);
  }

  /** Adds what a micro-batch has counted for these totals, and passes over the rest. */
  public synchronized void addKnown(Tallies tallies) {
    totals.addKnown(tallies);
  }
}
