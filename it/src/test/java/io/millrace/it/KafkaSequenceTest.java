package io.millrace.it;

import static io.millrace.it.fixture.Topic.ids;
import static io.millrace.it.fixture.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.PassingException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Marker;
import io.millrace.connector.SinkWriter;
import io.millrace.format.Text;
import io.millrace.it.fixture.Access;
import io.millrace.it.fixture.Batches;
import io.millrace.it.fixture.ChildBroker;
import io.millrace.it.fixture.Topic;
import io.millrace.sink.kafka.KafkaSink;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.StandardOpenOption;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.errors.OutOfOrderSequenceException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A broker crashes, and loses records of a transaction that is still open. */
@ParameterizedClass
@EnumSource(Access.class)
class KafkaSequenceTest {
  @AutoClose private final ChildBroker broker = new ChildBroker();
  private final Topic output = broker.clients().topic(1);
  private final KafkaSink<String> sink;

  KafkaSequenceTest(Access access) {
    sink =
        KafkaSink.of(
            access
                .to(broker.clients())
                .with("transaction.timeout.ms", "600000")
                .with("max.block.ms", "120000")
                // Each record leaves at once.
                .with("batch.size", "0")
                // A record in the log then shows that the one before it was acknowledged.
                .with("max.in.flight.requests.per.connection", "1"),
            output.name(),
            Text.format());
  }

  @Test
  void gapInATransactionIsAnOutageAndANewWriterSendsTheBatchOnce() {
    Batches.write(sink, "job", List.of("0"));
    await("the commit to reach the log").until(() -> !output.hasOpenTransaction());

    try (SinkWriter writer = Batches.open(sink, "job")) {
      assertThatThrownBy(() -> writer.commit(new BlocksWithACrash(), new Marker(1, 1, "ab")))
          .hasRootCauseInstanceOf(OutOfOrderSequenceException.class)
          .isInstanceOf(PassingException.class)
          .hasMessageContaining(output.name());
    }
    try (SinkWriter writer = Batches.open(sink, "job")) {
      assertThat(writer.lastCommitted()).map(Marker::batch).contains(0L);
      Batches.commit(sink, writer, 1, ids(1, 4));
    }

    assertThat(output.values()).isEqualTo(ids(0, 4));
  }

  /** The records 1 to 4. The broker loses 2 and 3 just before the writer takes 4. */
  private final class BlocksWithACrash extends AbstractList<ByteReader> {
    private final List<Long> logSizes = new ArrayList<>();

    @Override
    public int size() {
      return 4;
    }

    @Override
    public ByteReader get(int index) {
      if (index > 0) {
        await("record " + index).until(() -> logSize() > logSizes.get(index - 1));
      }
      logSizes.add(logSize());
      if (index == 3) {
        crashAndKeep(logSizes.get(1));
      }
      var block = new ByteWriter();
      sink.encoder().encode(String.valueOf(index + 1), block);
      return new ByteReader(block.toByteArray());
    }
  }

  private long logSize() {
    return broker.firstSegment(output).toFile().length();
  }

  private void crashAndKeep(long bytes) {
    broker.kill();
    try (var segment = FileChannel.open(broker.firstSegment(output), StandardOpenOption.WRITE)) {
      segment.truncate(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    broker.start();
  }
}
