package io.millrace.runner.internal.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.millrace.MillraceException;
import io.millrace.runner.internal.client.JobClient;
import io.millrace.runner.internal.client.Target;
import io.millrace.runner.internal.http.ServerOptions;
import io.millrace.runner.internal.service.JobServer;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class DemoTest {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  @Test
  void demoEndsWithoutAnErrorWhenItsJobIsStoppedOverHttp() {
    var interrupt = new CountDownLatch(1);
    try (JobServer server = JobServer.listen(ServerOptions.loopback(0))) {
      var demo =
          CompletableFuture.runAsync(
              () -> Demo.run(server, interrupt), task -> new Thread(task).start());
      var client =
          new JobClient(URI.create(server.url()), Optional.empty(), Optional.empty(), PATIENCE);
      await()
          .atMost(PATIENCE)
          .ignoreException(MillraceException.class)
          .until(
              () -> client.get(Target.of("state", "totals", "keys", "books")).tree().has("value"));

      client.post(Target.of("stop"), Map.of());

      assertThat(demo).succeedsWithin(PATIENCE);
    } finally {
      interrupt.countDown();
    }
  }
}
