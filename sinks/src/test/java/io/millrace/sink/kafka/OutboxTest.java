package io.millrace.sink.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.sink.kafka.Outbox.Identity;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.compress.Compression;
import org.apache.kafka.common.record.internal.CompressionType;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.apache.kafka.common.record.internal.SimpleRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Kafka's own classes read the batches. */
class OutboxTest {
  private static final TopicPartition PARTITION = new TopicPartition("out", 0);
  private static final Identity WRITER = new Identity(1L << 40, (short) 9);

  @ParameterizedTest
  @EnumSource
  void acknowledgedBatchesHoldEachRecordOnceInOrderWithRunningSequences(CompressionType type) {
    Compression compression = Compression.of(type).build();
    for (int seed = 0; seed < 20; seed++) {
      var random = new Random(seed);
      var outbox = new Outbox(PARTITION, random.nextInt(5_000));
      var added = new ArrayList<SimpleRecord>();
      var taken = new ArrayList<SimpleRecord>();

      while (added.size() < 300 || outbox.bytes() > 0) {
        if (added.size() < 300) {
          add(outbox, random, added);
        }
        MemoryRecords batch = outbox.batch(WRITER, compression);
        if (added.size() < 300) {
          add(outbox, random, added);
        }
        assertThat(outbox.batch(WRITER, compression)).isEqualTo(batch);
        if (random.nextInt(20) == 0) {
          assertThat(outbox.halve()).isEqualTo(batch.firstBatch().countOrNull() > 1);
        } else {
          read(batch.firstBatch(), type, taken);
          outbox.acknowledge();
        }
      }

      assertThat(taken).as("seed %d", seed).isEqualTo(added);
    }
  }

  @Test
  void batchIsByteForByteWhatKafkasBuilderMakes() {
    var outbox = new Outbox(PARTITION, 1 << 20);
    var random = new Random(1);
    var added = new ArrayList<SimpleRecord>();
    while (added.size() < 200) {
      add(outbox, random, added);
    }

    MemoryRecords theirs =
        MemoryRecords.withTransactionalRecords(
            Compression.NONE,
            WRITER.producerId(),
            WRITER.epoch(),
            0,
            added.toArray(SimpleRecord[]::new));

    assertThat(outbox.batch(WRITER, Compression.NONE).buffer()).isEqualTo(theirs.buffer());
  }

  @Test
  void batchKeepsToItsSizeUnlessOneRecordIsLarger() {
    var outbox = new Outbox(PARTITION, 1_000);
    for (int size : new int[] {300, 300, 300, 300, 5_000, 10}) {
      outbox.add(new ProducerRecord<>("out", new byte[size]), 0);
    }

    var counts = new ArrayList<Integer>();
    for (; outbox.bytes() > 0; outbox.acknowledge()) {
      counts.add(outbox.batch(WRITER, Compression.NONE).firstBatch().countOrNull());
    }

    assertThat(counts).containsExactly(2, 2, 1, 1);
  }

  private static void add(Outbox outbox, Random random, List<SimpleRecord> added) {
    for (int left = 1 + random.nextInt(20); left > 0; left--) {
      var record = new ProducerRecord<>("out", bytes(random), bytes(random));
      for (int header = random.nextInt(3); header > 0; header--) {
        record.headers().add("é" + header, bytes(random));
      }
      long time = random.nextLong(1L << random.nextInt(1, 63));
      outbox.add(record, time);
      added.add(new SimpleRecord(time, record.key(), record.value(), record.headers().toArray()));
    }
  }

  private static void read(RecordBatch batch, CompressionType type, List<SimpleRecord> taken) {
    int before = taken.size();
    batch.ensureValid();
    batch.forEach(record -> taken.add(new SimpleRecord(record)));
    assertThat(new Identity(batch.producerId(), batch.producerEpoch())).isEqualTo(WRITER);
    assertThat(batch.isTransactional()).isTrue();
    assertThat(batch.compressionType()).isEqualTo(type);
    assertThat(batch.baseSequence()).isEqualTo(before);
    assertThat(batch.lastSequence()).isEqualTo(taken.size() - 1);
  }

  private static byte[] bytes(Random random) {
    var bytes = new byte[random.nextInt(200)];
    random.nextBytes(bytes);
    return random.nextInt(5) == 0 ? null : bytes;
  }
}
