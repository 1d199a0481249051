package io.millrace.it;

import static io.millrace.it.fixture.Topic.ids;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.DataLossException;
import io.millrace.PassingException;
import io.millrace.connector.SinkWriter;
import io.millrace.format.Text;
import io.millrace.io.Range;
import io.millrace.it.fixture.Access;
import io.millrace.it.fixture.Batches;
import io.millrace.it.fixture.ChildBroker;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.Topic;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A broker crashes, loses the end of a log, and then gives those offsets to other records. */
class KafkaTruncationTest {
  @AutoClose private final ChildBroker broker = new ChildBroker();

  @ParameterizedTest
  @EnumSource
  void outageIsNotIdlenessAndTheCutIsNoticedByRunningAndStoppedReaders(Access access)
      throws IOException {
    Topic input = broker.clients().topic(1);
    Topic intact = broker.clients().topic(1);
    var source = KafkaSource.of(access.to(broker.clients()), input.name(), Text.format());
    var intactSource = KafkaSource.of(access.to(broker.clients()), intact.name(), Text.format());
    var impatient =
        broker
            .clients()
            .cluster()
            .with("delivery.timeout.ms", "3000")
            .with("request.timeout.ms", "2500");
    var sink = KafkaSink.of(impatient, intact.name(), Text.format()).atLeastOnce();
    input.write(ids(1, 5));
    long kept = Files.size(broker.firstSegment(input));
    input.write(ids(6, 10));
    intact.write(ids(1, 10));
    String loss = "lost records of " + input.name() + "-0 in [5, 10)";

    try (var strict = new Follower<>(source);
        var skipping = new Follower<>(source, Map.of(), true);
        var unharmed = new Follower<>(intactSource);
        SinkWriter writer = Batches.open(sink, "job")) {
      Stream.of(strict, skipping, unharmed)
          .forEach(each -> each.readUntil(reading -> !reading.exhausted().isEmpty()));
      Map<String, Range> stoppedAt = Map.copyOf(strict.lastRead);
      Map<String, Range> intactAt = Map.copyOf(unharmed.lastRead);

      broker.kill();
      assertThat(unharmed.readUntil(reading -> reading.outage().isPresent()).exhausted()).isEmpty();
      assertThatThrownBy(() -> Batches.commit(sink, writer, 0, List.of("unsent")))
          .isInstanceOf(PassingException.class);
      try (var segment = FileChannel.open(broker.firstSegment(input), StandardOpenOption.WRITE)) {
        segment.truncate(kept);
      }
      broker.start();
      input.write(ids(106, 120));
      intact.write(ids(11, 12));

      assertThatThrownBy(() -> strict.awaitElements(11))
          .isInstanceOf(DataLossException.class)
          .hasMessageContaining(loss);
      assertThat(skipping.awaitElements(25))
          .isEqualTo(Stream.concat(ids(1, 10).stream(), ids(106, 120).stream()).toList());
      assertThat(unharmed.awaitElements(12)).isEqualTo(ids(1, 12));

      assertThatThrownBy(() -> new Follower<>(source, stoppedAt, false))
          .isInstanceOf(DataLossException.class)
          .hasMessageContaining(loss);
      try (var restarted = new Follower<>(source, stoppedAt, true);
          var afterSkipping = new Follower<>(source, skipping.lastRead, false);
          var neverCut = new Follower<>(intactSource, intactAt, false)) {
        assertThat(restarted.catchUp()).isEqualTo(ids(106, 120));
        assertThat(afterSkipping.catchUp()).isEmpty();
        assertThat(neverCut.catchUp()).isEqualTo(ids(11, 12));
      }
    }
  }
}
