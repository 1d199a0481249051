package io.millrace.sink.kafka;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.kafka.internal.Clients;
import io.millrace.kafka.internal.Topics;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** A producer that sends the records of blocks, and only to topics that exist. */
final class Sender implements AutoCloseable {
  private static final int MAX_KNOWN_TOPICS = 10_000;
  private static final Map<String, Object> DEFAULTS =
      Map.of(
          "batch.size", 128 << 10,
          "linger.ms", 50,
          "max.block.ms", 15_000,
          "retry.backoff.ms", 5,
          "send.buffer.bytes", -1);

  final KafkaProducer<byte[], byte[]> producer;
  private final Clients clients;
  private final Layout<?> layout;
  private final Set<String> known;

  /** The size of each topic's largest record since the last commit, but for the current topic's. */
  private final Map<String, Integer> largestByTopic = new TreeMap<>();

  private String topic = "";
  private int largestBytes;

  /** It fails at once if a topic that the layout names is missing. */
  Sender(Clients clients, Layout<?> layout, Map<String, ?> more) {
    this.clients = clients;
    this.layout = layout;
    require(layout.topics());
    known = new HashSet<>(layout.topics());
    var defaults = new HashMap<String, Object>(DEFAULTS);
    defaults.putAll(more);
    producer = clients.producer(defaults);
  }

  /** Without a callback, a record that the broker refuses fails the transaction. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void sendNext(ByteReader block, @Nullable Callback callback) {
    ProducerRecord<byte[], byte[]> record = layout.next(block);
    if (!record.topic().equals(topic)) {
      switchTo(record.topic());
    }
    largestBytes = Math.max(largestBytes, length(record.key()) + length(record.value()));
    producer.send(record, callback);
  }

  /** Returns the topic of the last record since a commit. */
  String topic() {
    return topic;
  }

  /** Notes that all records so far were taken. */
  void committed() {
    largestByTopic.clear();
    topic = "";
  }

  MillraceException failure(String action, Throwable thrown) {
    switchTo(topic);
    Set<String> topics = new TreeSet<>(layout.topics());
    topics.addAll(largestByTopic.keySet());
    String where = topics.isEmpty() ? "" : " for topic '" + String.join("', '", topics) + "'";
    return SizeLimit.explain(clients.failure(action + where, thrown), clients, largestByTopic);
  }

  private void switchTo(String next) {
    if (!topic.isEmpty()) {
      largestByTopic.merge(topic, largestBytes, Math::max);
    }
    // The producer would have a broker that allows it create the topic.
    if (!next.isEmpty() && !known.contains(next)) {
      require(List.of(next));
      if (known.size() >= MAX_KNOWN_TOPICS) {
        known.clear();
      }
      known.add(next);
    }
    topic = next;
    largestBytes = 0;
  }

  private void require(List<String> names) {
    try (Topics topics = clients.topics()) {
      if (names.isEmpty()) {
        // There is no topic to check, but a cluster that cannot be reached still fails the start.
        topics.names();
      } else {
        topics.require(names);
      }
    }
  }

  private static int length(byte @Nullable [] part) {
    return part == null ? 0 : part.length;
  }

  @Override
  public void close() {
    producer.close(Duration.ZERO);
  }
}
