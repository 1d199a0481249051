package io.millrace.it;

import static io.millrace.it.fixture.Broker.answer;
import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static io.millrace.it.fixture.Topic.ids;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.millrace.Keyed;
import io.millrace.PassingException;
import io.millrace.connector.CountedRange;
import io.millrace.connector.Demand;
import io.millrace.connector.ReaderContext;
import io.millrace.connector.Reading;
import io.millrace.format.Json;
import io.millrace.format.Text;
import io.millrace.io.Range;
import io.millrace.io.Receiver;
import io.millrace.it.fixture.Access;
import io.millrace.it.fixture.Broker;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.Topic;
import io.millrace.it.fixture.Waiting;
import io.millrace.kafka.Header;
import io.millrace.kafka.IncomingRecord;
import io.millrace.kafka.KafkaCluster;
import io.millrace.source.kafka.KafkaSource;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What the Kafka source gives, and how it meets a batch's demand. */
@ParameterizedClass
@EnumSource(Access.class)
class KafkaReaderTest {
  private final Topic input = KAFKA.topic(2);
  private final String first = input.name() + "-0";
  private final String second = input.name() + "-1";
  private final KafkaCluster kafka;
  private final KafkaSource<String> texts;

  KafkaReaderTest(Access access) {
    kafka = access.to(KAFKA);
    texts = KafkaSource.of(kafka, input.name(), Text.format());
  }

  @Test
  void envelopeHasKeyHeadersTimestampAndPositionAndAReplayGivesTheSame() {
    var full = new ProducerRecord<>(input.name(), 1, 1_500L, "k", "v".getBytes(UTF_8));
    full.headers()
        .add("trace", "a".getBytes(UTF_8))
        .add("flag", null)
        .add("trace", "é".getBytes(UTF_8));
    input.send(List.of(full, new ProducerRecord<>(input.name(), 1, 0L, null, (byte[]) null)));
    var source = texts.withEnvelopes(Text.format());

    try (var follower = new Follower<>(source)) {
      List<IncomingRecord<String, String>> records = follower.catchUp();

      List<Header> headers =
          List.of(Header.of("trace", "a"), new Header("flag", null), Header.of("trace", "é"));
      assertThat(records)
          .containsExactly(
              new IncomingRecord<>(
                  input.name(), 1, 0, Instant.ofEpochMilli(1_500), "k", "v", headers),
              new IncomingRecord<>(input.name(), 1, 1, Instant.EPOCH, null, null, List.of()));
      assertThat(records.get(0).header("trace").flatMap(Header::text)).contains("é");
      assertThat(
              Follower.readAll(source, follower.ranges.stream().map(CountedRange::range).toList()))
          .isEqualTo(records);
    }
  }

  @Test
  void recordWithoutATimestampIsNotFrom1970() {
    // Kafka's own producer would put in the time, but others send -1.
    input.send(
        List.of(
            new ProducerRecord<String, byte[]>(input.name(), "k", new byte[0]) {
              @Override
              public Long timestamp() {
                return -1L;
              }
            }));

    try (var follower = new Follower<>(texts.withEnvelopes(Text.format()))) {
      IncomingRecord<String, String> record = follower.catchUp().get(0);

      assertThat(record.timestamp()).isNull();
      assertThatThrownBy(record::time).hasMessageContaining("no Kafka timestamp");
    }
  }

  @Test
  void keyedTopicIsABoundedInputWithTombstonesWhoseRangesChangeOnlyWithIt() {
    var table = KafkaSource.of(kafka, input.name(), Json.of(Long.class)).withKeys(Text.format());
    input.send(List.of(input.record("a", "1"), input.record("a", "2")));
    List<Range> before = table.ranges(1);
    assertThat(table.ranges(1)).isEqualTo(before);

    input.send(List.of(input.record("a", null)));

    var rows = new ArrayList<Keyed<String, Long>>();
    try (var reader = table.open()) {
      before.forEach(range -> reader.read(range, rows::add));
      table.ranges(1).forEach(range -> reader.read(range, rows::add));
    }
    assertThat(rows).map(Keyed::key).containsOnly("a");
    assertThat(rows).map(Keyed::value).containsExactly(1L, 2L, 1L, 2L, null);
  }

  @Test
  void badRecordsAreRejectedWithTheirBytesAndPositionLiveAndInAReplay() {
    var source =
        KafkaSource.of(kafka, input.name(), Json.of(Long.class)).withKeys(Json.of(Long.class));
    input.write(0, List.of("1", "garbage", ""));
    input.send(
        List.of(
            new ProducerRecord<>(input.name(), 0, null, "4".getBytes(UTF_8)),
            new ProducerRecord<>(input.name(), 0, "5", "{".getBytes(UTF_8))));
    input.write(0, List.of("6"));

    try (var follower = new Follower<>(source);
        var replay = source.open()) {
      assertThat(follower.catchUp()).map(Keyed::value).containsExactly(1L, 6L);
      assertThat(follower.rejected)
          .extracting(Follower.Bad::position, Follower.Bad::bytes)
          .containsExactly(
              tuple(first + " offset 1", "garbage"),
              tuple(first + " offset 2", ""),
              tuple(first + " offset 3", "4"),
              tuple(first + " offset 4", "{"));
      assertThat(follower.rejected.get(0).cause()).startsWith("its key cannot be read");
      assertThat(follower.rejected.get(2).cause()).isEqualTo("it has no key");

      var again = new ArrayList<Follower.Bad>();
      for (CountedRange read : follower.ranges) {
        assertThat(replay.read(read.range(), Follower.into(new ArrayList<>(), again)))
            .isEqualTo(read.records());
      }
      assertThat(again).isEqualTo(follower.rejected);
    }
  }

  @Test
  void outageOfAFormatIsNoBadRecordAndTheReaderNeverGoesPastIt() {
    input.write(0, ids(1, 3));
    var context =
        new ReaderContext("millrace-" + input.name(), 0, 1, Map.of(), 1 << 20, false, () -> {});
    Receiver<String> failing =
        text -> {
          throw new PassingException("Cannot look up", new IOException("down"));
        };

    try (var reader = texts.follow(context)) {
      assertThatThrownBy(
              () ->
                  Waiting.await("a record")
                      .until(() -> reader.read(Follower.ALL, partition -> failing).caughtUp()))
          .isInstanceOf(PassingException.class);
      assertThatThrownBy(() -> reader.read(Follower.ALL, partition -> text -> {}))
          .isInstanceOf(PassingException.class);
    }
  }

  @Test
  void recordLimitCutsRangesThatReplayAndResumeExactly() {
    // Transaction markers leave gaps between the offsets.
    try (var upstream = KAFKA.transactionalProducer()) {
      for (int start = 1; start <= 50; start += 5) {
        upstream.beginTransaction();
        ids(start, start + 4).stream()
            .map(id -> upstream.send(input.record("k", id)))
            .toList()
            .forEach(Broker::answer);
        upstream.commitTransaction();
      }
    }
    var seven = new Demand(Long.MAX_VALUE, 7, Set.of());
    Map<String, Range> stoppedAt;
    try (var follower = new Follower<>(texts)) {
      follower.readUntil(
          seven,
          reading -> {
            assertThat(reading.ranges().stream().mapToLong(CountedRange::records).sum())
                .isLessThanOrEqualTo(7);
            return follower.elements.size() >= 20;
          });
      try (var replay = texts.open()) {
        var again = new ArrayList<String>();
        follower.ranges.forEach(
            read -> assertThat(replay.read(read.range(), again::add)).isEqualTo(read.records()));
        assertThat(again).isEqualTo(follower.elements).isEqualTo(ids(1, again.size()));
      }
      stoppedAt = follower.lastRead;
      try (var resumed = new Follower<>(texts, stoppedAt, false)) {
        int read = follower.elements.size();
        assertThat(resumed.awaitElements(50 - read)).isEqualTo(ids(read + 1, 50));
      }
    }
  }

  @Test
  void batchEndsWithTheRecordThatCrossesItsByteBudget() {
    List<String> records = ids(100, 199).stream().map(id -> id + " ".repeat(1_000)).toList();
    input.write(0, records);

    try (var follower = new Follower<>(texts)) {
      follower.readUntil(Demand.ofBytes(10_000), Reading::caughtUp);

      assertThat(follower.elements).isEqualTo(records);
      // Each text is both key and value, so four records fit.
      assertThat(follower.ranges.stream().mapToLong(CountedRange::records).max()).hasValue(5);
    }
  }

  @Test
  void smallRangesOfManyLongPartitionsAreReadInTurnThoughTheirLeftoversAreCut() {
    int partitions = 16;
    Topic wide = KAFKA.topic(partitions);
    String padding = " ".repeat(5_000);
    for (int partition = 0; partition < partitions; partition++) {
      List<String> ids = ids(1_000 * partition, 1_000 * partition + 249);
      wide.write(partition, ids.stream().map(id -> id + padding).toList());
    }
    var source = KafkaSource.of(kafka, wide.name(), Text.format());
    String topicId = source.ranges(1).get(0).identity();
    var ranges = new ArrayList<Range>();
    var expected = new ArrayList<String>();
    for (int from = 0; from < 250; from += 10) {
      for (int partition = 0; partition < partitions; partition++) {
        ranges.add(new Range(wide.name() + "-" + partition, topicId, from, from + 10));
        expected.addAll(ids(1_000 * partition + from, 1_000 * partition + from + 9));
      }
    }

    assertThat(Follower.readAll(source, ranges)).map(String::strip).isEqualTo(expected);
  }

  @Test
  void partitionOfWhichABatchHasEnoughWaitsForTheNextWhileTheOtherGoesOn() {
    input.write(0, ids(1, 100));
    input.write(1, ids(101, 200));
    var inTens = kafka.with("max.poll.records", "10");
    var context =
        new ReaderContext("millrace-" + input.name(), 0, 1, Map.of(), 1 << 20, false, () -> {});
    var ofFirst = new ArrayList<String>();
    var ofSecond = new ArrayList<String>();
    Receiver<String> soonFull =
        new Receiver<>() {
          @Override
          public void accept(String id) {
            ofFirst.add(id);
          }

          @Override
          public boolean hasEnough() {
            return true;
          }
        };
    Map<String, Receiver<String>> receivers = Map.of(first, soonFull, second, ofSecond::add);

    try (var reader = KafkaSource.of(inTens, input.name(), Text.format()).follow(context)) {
      Waiting.await("all records")
          .until(
              () -> {
                int before = ofFirst.size();
                Reading reading = reader.read(Follower.ALL, receivers::get);
                assertThat(ofFirst).hasSizeLessThanOrEqualTo(before + 10);
                return reading.caughtUp();
              });
    }

    assertThat(ofFirst).isEqualTo(ids(1, 100));
    assertThat(ofSecond).isEqualTo(ids(101, 200));
  }

  @Test
  void envelopesThatWereHeldBackAreWhole() {
    var full = new ProducerRecord<>(input.name(), 0, 1_500L, "k", "v".getBytes(UTF_8));
    full.headers().add("trace", "a".getBytes(UTF_8));
    input.send(
        List.of(
            full,
            new ProducerRecord<>(input.name(), 0, 7L, null, (byte[]) null),
            new ProducerRecord<>(input.name(), 0, 8L, "l", "w".getBytes(UTF_8))));

    try (var follower = new Follower<>(texts.withEnvelopes(Text.format()))) {
      follower.readUntil(
          new Demand(Long.MAX_VALUE, 1, Set.of()), reading -> follower.elements.size() == 1);
      follower.read(new Demand(Long.MAX_VALUE, 1, Set.of(first)));

      assertThat(follower.catchUp())
          .extracting(
              IncomingRecord::offset,
              IncomingRecord::time,
              IncomingRecord::key,
              IncomingRecord::value)
          .containsExactly(
              tuple(0L, Instant.ofEpochMilli(1_500), "k", "v"),
              tuple(1L, Instant.ofEpochMilli(7), null, null),
              tuple(2L, Instant.ofEpochMilli(8), "l", "w"));
    }
  }

  @Test
  void offsetRefusedForAnotherPartitionDoesNotCutARangeShort() {
    input.write(0, ids(1, 3));
    input.write(1, ids(4, 6));
    var inTwos = KafkaSource.of(kafka.with("max.poll.records", "2"), input.name(), Text.format());
    String topicId = inTwos.ranges(1).get(0).identity();
    var read = new ArrayList<String>();

    try (var reader = inTwos.open()) {
      reader.read(new Range(first, topicId, 0, 1), read::add);
      input.write(0, ids(7, 9));
      input.deleteBefore(5);
      // With the last record of the first fetch, the client asks ahead for an offset that is gone.
      reader.read(new Range(first, topicId, 1, 3), read::add);
      reader.read(new Range(second, topicId, 0, 3), read::add);
    }

    assertThat(read).isEqualTo(ids(1, 6));
  }

  @Test
  void partitionsHeldInTurnKeepTheirOrder() {
    String padding = " ".repeat(2_000);
    input.write(0, ids(1, 1_500).stream().map(id -> "a" + id + padding).toList());
    input.write(1, ids(1, 1_500).stream().map(id -> "b" + id + padding).toList());
    var random = new Random(1);
    List<Set<String>> choices =
        List.of(Set.of(), Set.of(first), Set.of(second), Set.of(first, second));

    try (var follower = new Follower<>(texts)) {
      Waiting.await("all records")
          .pollInterval(Duration.ofMillis(1))
          .until(
              () -> {
                Set<String> held = choices.get(random.nextInt(choices.size()));
                Reading reading =
                    follower.read(new Demand(Long.MAX_VALUE, 1 + random.nextInt(150), held));
                assertThat(reading.ranges())
                    .noneMatch(read -> held.contains(read.range().partition()));
                return reading.caughtUp();
              });

      for (String side : List.of("a", "b")) {
        assertThat(
                follower.elements.stream()
                    .filter(text -> text.startsWith(side))
                    .map(text -> text.strip().substring(1)))
            .isEqualTo(ids(1, 1_500));
      }
    }
  }

  @Test
  void partitionWithFetchedButUnreadRecordsIsNotExhausted() {
    input.write(0, ids(1, 3));

    try (var follower = new Follower<>(texts)) {
      follower.readUntil(
          new Demand(Long.MAX_VALUE, 1, Set.of()), reading -> follower.elements.size() == 1);
      var holding = new Demand(Long.MAX_VALUE, Long.MAX_VALUE, Set.of(first));
      input.write(1, List.of("other"));
      Reading waiting =
          follower.readUntil(
              holding,
              reading -> follower.elements.size() == 2 && reading.exhausted().contains(second));

      assertThat(waiting.exhausted()).containsExactly(second);
      follower.readUntil(reading -> reading.exhausted().contains(first));
      assertThat(follower.elements).containsExactly("1", "other", "2", "3");
    }
  }

  @Test
  void partitionWithAnOpenTransactionIsNotExhausted() {
    try (var upstream = KAFKA.transactionalProducer()) {
      upstream.beginTransaction();
      answer(upstream.send(new ProducerRecord<>(input.name(), 0, "k", "pending".getBytes(UTF_8))));
      try (var follower = new Follower<>(texts)) {
        follower.readUntil(reading -> reading.exhausted().contains(second));
        input.write(1, List.of("other"));
        Reading waiting =
            follower.readUntil(
                reading -> follower.elements.size() == 1 && reading.exhausted().contains(second));
        assertThat(waiting.exhausted()).containsExactly(second);

        upstream.commitTransaction();

        follower.readUntil(reading -> reading.exhausted().contains(first));
        assertThat(follower.elements).containsExactly("other", "pending");
      }
    }
  }
}
