package io.millrace.benchmarks.flink;

import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.functions.co.ProcessJoinFunction;
import org.apache.flink.util.Collector;

/** Makes the row of an order and its payment. */
final class Pairs
    extends ProcessJoinFunction<
        Tuple3<String, Long, Long>, Tuple3<String, Long, Long>, Tuple2<String, String>> {
  private static final long serialVersionUID = 1;

  @Override
  public void processElement(
      Tuple3<String, Long, Long> order,
      Tuple3<String, Long, Long> payment,
      Context context,
      Collector<Tuple2<String, String>> out) {
    out.collect(Tuple2.of(order.f0 + "|" + payment.f2, order.f1 + "," + payment.f1));
  }
}
