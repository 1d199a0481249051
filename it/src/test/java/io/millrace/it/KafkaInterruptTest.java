package io.millrace.it;

import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static io.millrace.it.fixture.Topic.ids;
import static io.millrace.it.fixture.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.format.Text;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.Interceptor;
import io.millrace.it.fixture.Topic;
import io.millrace.kafka.KafkaCluster;
import io.millrace.source.kafka.KafkaSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.junit.jupiter.api.Test;

/** A reader is closed on an interrupted thread, while its fetcher is in the middle of a poll. */
class KafkaInterruptTest {
  private static final CompletableFuture<Thread> POLLING = new CompletableFuture<>();
  private static final CompletableFuture<Void> RELEASED = new CompletableFuture<>();
  private static final CompletableFuture<Void> CONSUMER_CLOSED = new CompletableFuture<>();

  /** Keeps the fetcher inside its poll until it is released. */
  public static final class Holder implements Interceptor {
    @Override
    public ConsumerRecords<Object, Object> onConsume(ConsumerRecords<Object, Object> records) {
      POLLING.complete(Thread.currentThread());
      RELEASED.join();
      return records;
    }

    @Override
    public void close() {
      CONSUMER_CLOSED.complete(null);
    }
  }

  @Test
  void closeWaitsForTheFetcherClosesTheConsumerAndKeepsTheInterrupt() throws Exception {
    Topic input = KAFKA.topic(1);
    input.write(ids(1, 3));
    KafkaCluster held = KAFKA.cluster().with("interceptor.classes", Holder.class.getName());
    var reader = new Follower<>(KafkaSource.of(held, input.name(), Text.format()));
    var stillInterrupted =
        new FutureTask<>(
            () -> {
              Thread.currentThread().interrupt();
              reader.close();
              return Thread.interrupted();
            });
    var closer = new Thread(stillInterrupted);

    try {
      await("the poll").until(POLLING::isDone);
      closer.start();
      await("the close to wait or end")
          .until(() -> closer.getState() == Thread.State.WAITING || stillInterrupted.isDone());
    } finally {
      RELEASED.complete(null);
    }

    assertThat(stillInterrupted.get()).isTrue();
    assertThat(POLLING.join().isAlive()).isFalse();
    assertThat(CONSUMER_CLOSED).isDone();
  }
}
