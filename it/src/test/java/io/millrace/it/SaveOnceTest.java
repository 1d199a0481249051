package io.millrace.it;

import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.format.Text;
import io.millrace.io.Output;
import io.millrace.io.OutputWriter;
import io.millrace.it.fixture.Broker;
import io.millrace.it.fixture.Postgres;
import io.millrace.it.fixture.Topic;
import io.millrace.sink.jdbc.JdbcSink;
import io.millrace.sink.kafka.KafkaSink;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** A dataset's partition is saved once, though a cluster runs its task again or twice at a time. */
class SaveOnceTest {
  record Row(String name) {}

  private final String save = Broker.uniqueName();

  private <T> OutputWriter attempt(Output<T> output, int partition, T element) {
    OutputWriter writer = output.createOnce(save, partition);
    var block = new ByteWriter();
    output.encoder().encode(element, block);
    writer.write(new ByteReader(block.toByteArray()));
    return writer;
  }

  private <T> void saveWithRepeats(Output<T> output, Function<String, T> element) {
    for (String name : List.of("committed", "repeated")) {
      try (OutputWriter writer = attempt(output, 0, element.apply(name))) {
        writer.commit();
      }
    }
    try (OutputWriter givenUp = attempt(output, 1, element.apply("given up"));
        OutputWriter successor = attempt(output, 1, element.apply("successor"))) {
      assertThatThrownBy(givenUp::commit).isInstanceOf(MillraceException.class);
      successor.commit();
    }
  }

  @Test
  void toKafka() {
    Topic topic = KAFKA.topic(1);

    saveWithRepeats(KafkaSink.of(KAFKA.cluster(), topic.name(), Text.format()), name -> name);

    assertThat(topic.values()).containsExactly("committed", "successor");
  }

  @Test
  void toADatabase() {
    String table = Postgres.newName();
    Postgres.shared().sql("CREATE TABLE " + table + " (name text)");

    saveWithRepeats(JdbcSink.of(Postgres.shared().database(), table, Row.class), Row::new);

    assertThat(Postgres.shared().sql("SELECT name FROM " + table + " ORDER BY 1"))
        .containsExactly("committed", "successor");
  }
}
