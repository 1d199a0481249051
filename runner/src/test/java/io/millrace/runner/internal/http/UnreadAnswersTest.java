package io.millrace.runner.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class UnreadAnswersTest {
  private final ByteBuffer large = ByteBuffer.allocate(40 << 20);
  private final HttpClient client = HttpClient.newHttpClient();

  private HttpServer listen(ServerOptions options) {
    return HttpServer.listen(
        options,
        List.of(
            new Route(
                "GET",
                "/large",
                Permission.READ,
                exchange -> exchange.send(200, "text/plain", large.slice())),
            Route.get("/small", unused -> Reply.ok("small"))));
  }

  private static Socket askWithoutReading(HttpServer server) throws IOException {
    var socket = new Socket(InetAddress.getLoopbackAddress(), URI.create(server.url()).getPort());
    socket
        .getOutputStream()
        .write("GET /large HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(UTF_8));
    assertThat(socket.getInputStream().readNBytes(12)).asString(UTF_8).isEqualTo("HTTP/1.1 200");
    return socket;
  }

  private HttpResponse<Void> get(HttpServer server, String path) {
    return client
        .sendAsync(
            HttpRequest.newBuilder(URI.create(server.url() + path)).build(),
            HttpResponse.BodyHandlers.discarding())
        .join();
  }

  private void awaitRoom(HttpServer server) {
    await().atMost(Duration.ofSeconds(20)).until(() -> get(server, "/large").statusCode() == 200);
  }

  @Test
  void aLargeAnswerIsRefusedWhileAnotherIsUnreadUntilThatClientLeaves() throws IOException {
    try (HttpServer server = listen(ServerOptions.loopback(0))) {
      Socket slow = askWithoutReading(server);
      try (slow) {
        HttpResponse<Void> refused = get(server, "/large");

        assertThat(refused.statusCode()).isEqualTo(429);
        assertThat(refused.headers().firstValue("Retry-After")).contains("1");
        assertThat(get(server, "/small").statusCode()).isEqualTo(200);
      }
      awaitRoom(server);
    }
  }

  @Test
  void theIdleTimeoutCutsOffAClientThatDoesNotRead() throws IOException {
    try (HttpServer server =
            listen(ServerOptions.loopback(0).withIdleTimeout(Duration.ofMillis(500)));
        Socket slow = askWithoutReading(server)) {
      awaitRoom(server);

      assertThat(slow.getInputStream().transferTo(OutputStream.nullOutputStream()))
          .isLessThan(large.capacity());
    }
  }
}
