package io.millrace.it;

import static io.millrace.it.fixture.Topic.ids;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.connector.Marker;
import io.millrace.connector.SinkWriter;
import io.millrace.format.Text;
import io.millrace.it.fixture.Batches;
import io.millrace.it.fixture.ChildBroker;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.LossyProxy;
import io.millrace.it.fixture.Topic;
import io.millrace.kafka.KafkaCluster;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import org.apache.kafka.common.protocol.ApiKeys;
import org.junit.jupiter.api.Test;

/** The broker acts on requests whose answers never arrive. */
class KafkaLostAnswerTest {
  private static final List<ApiKeys> LOSSY =
      List.of(ApiKeys.PRODUCE, ApiKeys.END_TXN, ApiKeys.INIT_PRODUCER_ID, ApiKeys.FETCH);

  @Test
  void everyRecordIsWrittenAndReadOnceInOrder() throws IOException {
    int port = freePort();
    try (var proxy = new LossyProxy(LOSSY.toArray(ApiKeys[]::new));
        var broker =
            new ChildBroker(
                "listeners=LOSSY://127.0.0.1:" + port,
                "advertised.listeners=LOSSY://127.0.0.1:" + proxy.port(),
                "listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,LOSSY:PLAINTEXT")) {
      proxy.forwardTo(port);
      Topic topic = broker.clients().topic(1);
      var kafka =
          KafkaCluster.at("127.0.0.1:" + proxy.port())
              .with("reconnect.backoff.ms", "1")
              .with("batch.size", "500")
              .with("max.partition.fetch.bytes", "1000");
      var sink = KafkaSink.of(kafka, topic.name(), Text.format());

      for (int batch = 0; batch < 12; batch += 4) {
        try (SinkWriter writer = Batches.open(sink, "job")) {
          assertThat(writer.lastCommitted().map(Marker::batch).orElse(-1L)).isEqualTo(batch - 1);
          for (int next = batch; next < batch + 4; next++) {
            Batches.commit(sink, writer, next, ids(100 * next + 1, 100 * next + 100));
          }
        }
      }

      assertThat(topic.values()).isEqualTo(ids(1, 1_200));
      try (var follower = new Follower<>(KafkaSource.of(kafka, topic.name(), Text.format()))) {
        assertThat(follower.catchUp()).isEqualTo(ids(1, 1_200));
      }
      assertThat(LOSSY).allMatch(kind -> proxy.lost(kind) > 1);
    }
  }

  private static int freePort() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
