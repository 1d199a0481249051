package io.millrace.it;

import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static io.millrace.it.fixture.Topic.ids;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.connector.Demand;
import io.millrace.connector.Reading;
import io.millrace.format.Text;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.Topic;
import io.millrace.it.fixture.Waiting;
import io.millrace.source.kafka.KafkaSource;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** How far the Kafka source reads ahead of the batches, as an interceptor sees it. */
class KafkaReadAheadTest {
  private static final Map<TopicPartition, Integer> POLLED = new ConcurrentHashMap<>();

  /** Counts the records that the client hands over. */
  public static final class Counter implements ConsumerInterceptor<Object, Object> {
    @Override
    public ConsumerRecords<Object, Object> onConsume(ConsumerRecords<Object, Object> records) {
      records
          .partitions()
          .forEach(each -> POLLED.merge(each, records.records(each).size(), Integer::sum));
      return records;
    }

    @Override
    public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

    @Override
    public void configure(Map<String, ?> configs) {}

    @Override
    public void close() {}
  }

  private final Topic input = KAFKA.topic(2);
  private final String first = input.name() + "-0";
  private final String second = input.name() + "-1";

  @Test
  void heldPartitionWaitsInBoundedMemoryAndIsFetchedOnceWhileTheOtherFlows() {
    String padding = " ".repeat(10_000);
    List<String> large = ids(1, 2_000).stream().map(id -> id + padding).toList();
    input.write(0, large);
    input.write(1, large);
    var counted = KAFKA.cluster().with("interceptor.classes", Counter.class.getName());
    var holding = new Demand(Long.MAX_VALUE, Long.MAX_VALUE, Set.of(first));

    try (var follower = new Follower<>(KafkaSource.of(counted, input.name(), Text.format()))) {
      Reading waiting =
          follower.readUntil(holding, reading -> reading.exhausted().contains(second));

      assertThat(follower.elements).hasSameSizeAs(large);
      assertThat(follower.lastRead).containsOnlyKeys(second);
      assertThat(waiting.active()).containsExactlyInAnyOrder(first, second);
      assertThat(waiting.exhausted()).containsExactly(second);
      assertThat(List.of(waiting.backlog(), waiting.caughtUp())).containsOnly(false);
      // Twice the megabyte of read-ahead, and a poll of half a megabyte and one batch of records.
      assertThat(POLLED.get(input.partition(0))).isBetween(1, 260);

      follower.elements.clear();
      assertThat(follower.catchUp()).map(String::strip).isEqualTo(ids(1, 2_000));
      assertThat(POLLED).containsEntry(input.partition(0), 2_000);
    }
  }

  @Test
  void headersThatNobodyReadsCountAgainstTheReadAhead() {
    var records = new ArrayList<ProducerRecord<String, byte[]>>();
    for (String id : ids(1, 2_000)) {
      records.add(new ProducerRecord<>(input.name(), 0, "k", id.getBytes(UTF_8)));
      records.get(records.size() - 1).headers().add("ballast", new byte[10_000]);
    }
    input.send(records);
    var counted = KAFKA.cluster().with("interceptor.classes", Counter.class.getName());

    try (var follower = new Follower<>(KafkaSource.of(counted, input.name(), Text.format()))) {
      Waiting.await("the first poll").until(() -> POLLED.containsKey(input.partition(0)));
      Waiting.await("the fetcher to stay back")
          .during(Duration.ofMillis(500))
          .until(() -> POLLED.get(input.partition(0)) <= 260);

      assertThat(follower.catchUp()).isEqualTo(ids(1, 2_000));
    }
  }
}
