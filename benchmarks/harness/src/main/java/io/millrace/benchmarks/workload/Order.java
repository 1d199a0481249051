package io.millrace.benchmarks.workload;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** An order or a payment, sent under its key as plain Avro binary. */
record Order(String key, long cents, long timeMillis) {
  static final String CUSTOMER_PREFIX = "customer-";

  /** Without a partition, the producer chooses one by the key. */
  ProducerRecord<byte[], byte[]> toRecord(String topic, @Nullable Integer partition) {
    var bytes = new ByteArrayOutputStream();
    BinaryEncoder encoder = EncoderFactory.get().directBinaryEncoder(bytes, null);
    try {
      encoder.writeString(key);
      encoder.writeLong(cents);
      encoder.writeLong(timeMillis);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new ProducerRecord<>(topic, partition, key.getBytes(UTF_8), bytes.toByteArray());
  }
}
