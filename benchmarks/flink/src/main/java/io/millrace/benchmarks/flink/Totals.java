package io.millrace.benchmarks.flink;

import io.millrace.benchmarks.peer.Event;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.functions.windowing.WindowFunction;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;
import org.apache.flink.util.Collector;

/** Keeps a window's count and sum up to date in place. */
final class Totals implements AggregateFunction<Tuple3<String, Long, Long>, long[], long[]> {
  private static final long serialVersionUID = 1;

  @Override
  public long[] createAccumulator() {
    return new long[2];
  }

  @Override
  public long[] add(Tuple3<String, Long, Long> event, long[] totals) {
    totals[0]++;
    totals[1] += event.f1;
    return totals;
  }

  @Override
  public long[] getResult(long[] totals) {
    return totals;
  }

  @Override
  public long[] merge(long[] first, long[] second) {
    return new long[] {first[0] + second[0], first[1] + second[1]};
  }

  /** Makes a closed window's row. */
  static final class Rows
      implements WindowFunction<long[], Tuple2<String, String>, String, TimeWindow> {
    private static final long serialVersionUID = 1;

    @Override
    public void apply(
        String key,
        TimeWindow window,
        Iterable<long[]> results,
        Collector<Tuple2<String, String>> out) {
      // The end of a bounded stream also closes the window of the closing events.
      if (!key.equals(Event.CLOSING_KEY)) {
        long[] totals = results.iterator().next();
        out.collect(Tuple2.of(key + "|" + window.getStart(), totals[0] + "," + totals[1]));
      }
    }
  }
}
