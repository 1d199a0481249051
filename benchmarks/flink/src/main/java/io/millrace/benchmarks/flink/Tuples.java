package io.millrace.benchmarks.flink;

import io.millrace.benchmarks.peer.Decoder;
import io.millrace.benchmarks.peer.Event;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.connector.kafka.source.reader.deserializer.KafkaRecordDeserializationSchema;
import org.apache.flink.util.Collector;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Makes tuples of key, amount and time, which Flink serializes fastest. */
record Tuples(Decoder decoder)
    implements KafkaRecordDeserializationSchema<Tuple3<String, Long, Long>> {
  @Override
  public void deserialize(
      ConsumerRecord<byte[], byte[]> record, Collector<Tuple3<String, Long, Long>> out)
      throws IOException {
    Event event = decoder.decode(record.value());
    if (event != null) {
      out.collect(Tuple3.of(event.key(), event.amount(), event.timeMillis()));
    }
  }

  @Override
  public TypeInformation<Tuple3<String, Long, Long>> getProducedType() {
    return Types.TUPLE(Types.STRING, Types.LONG, Types.LONG);
  }
}
