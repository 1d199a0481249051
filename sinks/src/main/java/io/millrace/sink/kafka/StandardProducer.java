package io.millrace.sink.kafka;

import io.millrace.kafka.internal.Clients;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** Writes transactions with Kafka's own producer. */
record StandardProducer(KafkaProducer<byte[], byte[]> client) implements TransactionalProducer {
  private static final Map<String, Object> DEFAULTS =
      Map.of(
          "batch.size", 128 << 10,
          "linger.ms", 50,
          "max.block.ms", 15_000,
          "retry.backoff.ms", 5,
          "send.buffer.bytes", -1);

  static StandardProducer open(Clients clients, String id) {
    return new StandardProducer(clients.producer(defaults(Map.of("transactional.id", id))));
  }

  /** Returns the settings of any of a sink's producers, with some more. */
  static Map<String, Object> defaults(Map<String, ?> more) {
    var all = new HashMap<>(DEFAULTS);
    all.putAll(more);
    return all;
  }

  @Override
  public void takeOver() {
    client.initTransactions();
  }

  @Override
  public void begin() {
    client.beginTransaction();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // A refusal fails the commit.
  public void send(ProducerRecord<byte[], byte[]> record) {
    client.send(record);
  }

  /** Gives a group an offset in a topic, as part of the open transaction. */
  @SuppressWarnings("removal") // Nothing else names a group that has no members.
  void mark(String group, String topic) {
    client.sendOffsetsToTransaction(
        Map.of(new TopicPartition(topic, 0), new OffsetAndMetadata(0)),
        new ConsumerGroupMetadata(group));
  }

  @Override
  public void commit() {
    client.commitTransaction();
  }

  @Override
  public void abort() {
    client.abortTransaction();
  }

  @Override
  public void close() {
    client.close(Duration.ZERO);
  }
}
