package io.millrace.benchmarks.spark;

import io.millrace.benchmarks.peer.Decoder;
import io.millrace.benchmarks.peer.Event;
import java.io.IOException;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.function.FlatMapFunction;
import scala.Tuple3;

/** Makes tuples of key, amount and time, with the decoders that the other peers have. */
record Decoding(Decoder decoder) implements FlatMapFunction<byte[], Tuple3<String, Long, Long>> {
  @Override
  public Iterator<Tuple3<String, Long, Long>> call(byte[] value) throws IOException {
    Event event = decoder.decode(value);
    return event == null
        ? Collections.emptyIterator()
        : List.of(new Tuple3<>(event.key(), event.amount(), event.timeMillis())).iterator();
  }
}
