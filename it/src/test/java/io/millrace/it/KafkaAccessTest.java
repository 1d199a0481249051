package io.millrace.it;

import static io.millrace.it.fixture.Broker.answer;
import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static io.millrace.it.fixture.Topic.ids;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.Keyed;
import io.millrace.MillraceException;
import io.millrace.connector.SinkWriter;
import io.millrace.format.Text;
import io.millrace.it.fixture.Access;
import io.millrace.it.fixture.Batches;
import io.millrace.it.fixture.Broker;
import io.millrace.it.fixture.ChildBroker;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.Interceptor;
import io.millrace.it.fixture.Topic;
import io.millrace.it.fixture.Waiting;
import io.millrace.kafka.KafkaCluster;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.FeatureUpdate;
import org.apache.kafka.clients.admin.UpdateFeaturesOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Direct access gives what Kafka's own clients give, and leaves to them what only they can do. */
class KafkaAccessTest {
  private final String job = Broker.uniqueName();

  @Test
  void keysGoToThePartitionsThatKafkasProducerChooses() {
    Topic ours = KAFKA.topic(7);
    Topic theirs = KAFKA.topic(7);
    List<String> keys = ids(1, 500);

    Batches.write(
        KafkaSink.of(KAFKA.cluster(), ours.name(), Text.format(), Text.format()),
        job,
        keys.stream().map(key -> new Keyed<>(key, key)).toList());
    theirs.write(keys);

    assertThat(placesIn(ours)).isEqualTo(placesIn(theirs)).hasSize(500);
  }

  @Test
  void recordsWithoutKeysReachEveryPartition() {
    Topic output = KAFKA.topic(3);
    var sink =
        KafkaSink.of(KAFKA.cluster().with("batch.size", "500"), output.name(), Text.format());

    Batches.write(sink, job, ids(1, 1_000));

    assertThat(output.values()).containsExactlyInAnyOrderElementsOf(ids(1, 1_000));
    assertThat(output.records()).map(ConsumerRecord::partition).containsOnly(0, 1, 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "snappy", "lz4", "zstd"})
  void compressedRecordsPassATopicLimitThatPlainOnesWouldNotAndAreReadEitherWay(String codec) {
    Topic topic = KAFKA.topic(1, Map.of("max.message.bytes", "10000"));
    List<String> texts = ids(1, 100).stream().map(id -> id + " ".repeat(20_000)).toList();

    Batches.write(
        KafkaSink.of(KAFKA.cluster().with("compression.type", codec), topic.name(), Text.format()),
        job,
        texts);

    for (Access access : Access.values()) {
      var source = KafkaSource.of(access.to(KAFKA), topic.name(), Text.format());
      assertThat(Follower.readAll(source, source.ranges(1))).isEqualTo(texts);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "compression.type, lz4, false",
    "millrace.direct, false, true",
    "partitioner.ignore.keys, true, true",
    "compression.gzip.level, 3, true"
  })
  void settingThatOnlyKafkasProducerActsOnBringsThatIn(String name, String value, boolean needed) {
    KafkaCluster kafka = KAFKA.cluster().with(name, value).with("client.id", job);

    assertThat(writesWithKafkasProducer(kafka, KAFKA.topic(1))).isEqualTo(needed);
  }

  @Test
  void clusterWithTheOlderTransactionsGetsKafkasProducer() {
    try (var broker = new ChildBroker()) {
      var older = new FeatureUpdate((short) 1, FeatureUpdate.UpgradeType.SAFE_DOWNGRADE);
      var admin = broker.clients().admin();
      answer(
          admin
              .updateFeatures(Map.of("transaction.version", older), new UpdateFeaturesOptions())
              .all());
      Waiting.await("the downgrade")
          .until(
              () ->
                  answer(admin.describeFeatures().featureMetadata())
                          .finalizedFeatures()
                          .get("transaction.version")
                          .maxVersionLevel()
                      == 1);

      KafkaCluster kafka = broker.clients().cluster().with("client.id", job);

      assertThat(writesWithKafkasProducer(kafka, broker.clients().topic(1))).isTrue();
    }
  }

  @ParameterizedTest
  @EnumSource
  void partitionWhoseRecordsAQuotaHoldsBackIsNotExhausted(Access access) {
    Topic input = KAFKA.topic(1);
    var client = new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, job));
    var rate = new ClientQuotaAlteration.Op("consumer_byte_rate", 10_000.0);
    answer(
        KAFKA
            .admin()
            .alterClientQuotas(List.of(new ClientQuotaAlteration(client, List.of(rate))))
            .all());
    var source =
        KafkaSource.of(access.to(KAFKA).with("client.id", job), input.name(), Text.format());

    try (var follower = new Follower<>(source)) {
      follower.readUntil(reading -> !reading.exhausted().isEmpty());
      // This is a little more than the eleven seconds' worth that a broker lets through at once.
      input.send(List.of(input.record("k", "x".repeat(130_000))));

      Waiting.await("the unread record to show")
          .during(Duration.ofSeconds(2))
          .until(() -> follower.read(Follower.ALL).exhausted().isEmpty());
      assertThat(follower.elements).isEmpty();
    }
  }

  /** Passes records on without the positions after them. */
  public static final class Forgetful implements Interceptor {
    @Override
    public ConsumerRecords<Object, Object> onConsume(ConsumerRecords<Object, Object> records) {
      return new ConsumerRecords<>(
          records.partitions().stream().collect(Collectors.toMap(each -> each, records::records)),
          Map.of());
    }
  }

  @Test
  void interceptorThatDropsPositionsStopsTheReader() {
    Topic input = KAFKA.topic(1);
    input.write(ids(1, 3));
    var kafka = KAFKA.cluster().with("interceptor.classes", Forgetful.class.getName());

    try (var follower = new Follower<>(KafkaSource.of(kafka, input.name(), Text.format()))) {
      assertThatThrownBy(follower::catchUp).hasMessageContaining("has dropped the positions");
    }
  }

  @Test
  void switchThatIsNeitherTrueNorFalseIsRefused() {
    var kafka = KAFKA.cluster().with("millrace.direct", "no");
    var source = KafkaSource.of(kafka, KAFKA.topic(1).name(), Text.format());

    assertThatThrownBy(source::open)
        .isExactlyInstanceOf(MillraceException.class)
        .hasMessage("The Kafka property millrace.direct must be true or false, not 'no'.");
  }

  /** Kafka's producer shows by its thread, which is named after the client. */
  private boolean writesWithKafkasProducer(KafkaCluster kafka, Topic output) {
    var sink = KafkaSink.of(kafka, output.name(), Text.format());
    try (SinkWriter writer = Batches.open(sink, job)) {
      Batches.commit(sink, writer, 0, ids(1, 3));
      assertThat(output.values()).isEqualTo(ids(1, 3));
      return Thread.getAllStackTraces().keySet().stream()
          .anyMatch(thread -> thread.getName().equals("kafka-producer-network-thread | " + job));
    }
  }

  private static Map<String, String> placesIn(Topic topic) {
    return topic.records().stream()
        .collect(
            Collectors.toMap(ConsumerRecord::key, each -> each.partition() + "@" + each.offset()));
  }
}
