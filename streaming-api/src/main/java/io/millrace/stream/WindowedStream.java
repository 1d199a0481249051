package io.millrace.stream;

import io.millrace.internal.CallSite;
import io.millrace.stream.internal.Spans;
import io.millrace.stream.internal.Windowing;
import java.time.Duration;
import java.util.Optional;

/**
 * A stream whose elements are grouped by key and by window. Like its {@link Pipeline}, it is for
 * one thread, before the job starts.
 */
public final class WindowedStream<K, T> {
  private final KeyedStream<K, T> keyed;
  private final Windowing windowing;
  private final long retentionMillis;

  WindowedStream(KeyedStream<K, T> keyed, Windowing windowing, long retentionMillis) {
    this.keyed = keyed;
    this.windowing = windowing;
    this.retentionMillis = retentionMillis;
  }

  /**
   * Lets queries find each closed window until the watermark is this far past its end. The windows
   * are stored as the state {@code NAME.closed}. They take no late elements, and are emitted once.
   */
  public WindowedStream<K, T> retainingClosed(Duration retention) {
    return new WindowedStream<>(
        keyed, windowing, Spans.millis(retention, 0, "retention", CallSite.ofCaller()));
  }

  /**
   * Keeps one result per key and open window, as state with this name. A late element is left out,
   * and counted in the job's status as {@code late:NAME}.
   */
  public <R> WindowedState<K, T, R> aggregate(String name, Aggregator<? super T, R> aggregator) {
    return new WindowedState<>(
        keyed.aggregate(name, windowing, retentionMillis, aggregator, Optional.empty()),
        aggregator.results,
        windowing instanceof Windowing.Sessions);
  }
}
