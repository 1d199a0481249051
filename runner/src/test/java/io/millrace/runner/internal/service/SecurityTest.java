package io.millrace.runner.internal.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.job.JobStatus;
import io.millrace.runner.internal.http.Route;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecurityTest {
  private static final String[] READER = {"Authorization", "Bearer reader"};
  private static final String[] ADMIN = {"Authorization", "Bearer admin"};

  @TempDir private static Path directory;
  private static ServedJob served;

  @BeforeAll
  static void startJob() throws IOException {
    served =
        new ServedJob(
            directory,
            "--http-read-token=reader",
            "--http-admin-token=admin",
            "--http-allowed-host=jobs.example");
  }

  @AfterAll
  static void stopJob() {
    served.close();
  }

  @Test
  void onlyTheProbesAndThePagesFilesAnswerWithoutAToken() {
    List<String> open = List.of("/health/live", "/health/ready", "/", "/dashboard/{file}");

    assertThat(served.server.routes()).hasSizeGreaterThan(open.size());
    for (Route route : served.server.routes()) {
      String path = route.path().replaceAll("\\{.*?}", "main.js");
      HttpResponse<String> reply =
          route.method().equals("GET") ? served.get(path) : served.post(path, "");

      assertThat(reply.statusCode()).as(path).isEqualTo(open.contains(route.path()) ? 200 : 401);
    }
  }

  @Test
  void aWrongTokenIsRefusedOnAConnectionThatHadTheRightOne() {
    assertThat(served.get("/v1/status", READER).statusCode()).isEqualTo(200);
    HttpResponse<String> reply = served.get("/v1/status", "Authorization", "Bearer READER");

    assertThat(reply.statusCode()).isEqualTo(401);
    assertThat(reply.headers().firstValue("WWW-Authenticate")).contains("Bearer");
  }

  @Test
  void eitherTokenReads() {
    for (String path : List.of("/v1/status", "/v1/state", "/metrics", "/dashboard/updates/0")) {
      assertThat(served.get(path, READER).statusCode()).as(path).isEqualTo(200);
      assertThat(served.get(path, ADMIN).statusCode()).as(path).isEqualTo(200);
    }
  }

  @Test
  void theReadTokenCannotIngestStopOrTakeASavepoint() {
    Path target = directory.resolve("savepoint");
    String body = "{\"directory\":\"" + target + "\"}";

    for (String path : List.of("/v1/ingest/orders", "/v1/stop", "/v1/savepoint")) {
      assertThat(served.post(path, body, READER).statusCode()).as(path).isEqualTo(403);
    }

    assertThat(target).doesNotExist();
    assertThat(served.job.status().phase()).isEqualTo(JobStatus.Phase.RUNNING);
    assertThat(served.post("/v1/savepoint", body, ADMIN).statusCode()).isEqualTo(200);
  }

  @Test
  void noPageCanStopTheJobAndNoOtherSitesCanReadIt() {
    String own = served.server.url();

    assertThat(served.post("/v1/stop", "", ADMIN[0], ADMIN[1], "Origin", own).statusCode())
        .isEqualTo(403);
    assertThat(served.get("/v1/status", READER[0], READER[1], "Origin", own).statusCode())
        .isEqualTo(200);
    assertThat(
            served
                .get("/v1/status", READER[0], READER[1], "Origin", "http://other.example")
                .statusCode())
        .isEqualTo(403);
  }

  @Test
  void aRequestForAnotherHostIsRefused() throws IOException {
    assertThat(answerFor("other.example"))
        .startsWith("HTTP/1.1 403")
        .contains("--http-allowed-host");
    assertThat(answerFor("jobs.example:443")).startsWith("HTTP/1.1 200");
  }

  @Test
  void thePageMayLoadNothingFromElsewhereAndNoOtherResourceIsServed() {
    assertThat(served.get("/").headers().firstValue("Content-Security-Policy").orElseThrow())
        .startsWith("default-src 'none';")
        .doesNotContain("unsafe", "*", "http");
    assertThat(served.get("/dashboard/Assets.class").statusCode()).isEqualTo(404);
  }

  @Test
  void everyAddressAtOnceIsRefusedWithoutAToken() {
    assertThatThrownBy(() -> JobServer.listen(ServedJob.options("--http=0.0.0.0:0")).close())
        .hasMessageContainingAll("Will not listen on 0.0.0.0", "--http-no-auth");
  }

  @Test
  void aKeystoreTurnsTlsOnAndAWrongPasswordStopsTheStart() throws Exception {
    Path keystore = makeKeystore();
    var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(KeyStore.getInstance(keystore.toFile(), "sesame".toCharArray()));
    var context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    HttpClient client = HttpClient.newBuilder().sslContext(context).build();

    try (JobServer server = listen(keystore, "sesame")) {
      HttpResponse<String> reply =
          ServedJob.send(client, ServedJob.request(server, "/health/live"));

      assertThat(reply.statusCode()).isEqualTo(200);
      assertThat(reply.sslSession()).isPresent();
    }
    assertThatThrownBy(() -> listen(keystore, "barley"))
        .hasMessageContainingAll("Cannot use " + keystore, "password");
    assertThatThrownBy(() -> ServedJob.options("--http-keystore-password=sesame"))
        .hasMessageContaining("TLS would be off");
  }

  private static JobServer listen(Path keystore, String password) {
    return JobServer.listen(
        ServedJob.options("--http-keystore=" + keystore, "--http-keystore-password=" + password));
  }

  private static Path makeKeystore() throws IOException, InterruptedException {
    Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");
    Path file = directory.resolve("server.p12");
    var command = new ProcessBuilder(keytool.toString(), "-keystore", file.toString());
    command
        .command()
        .addAll(
            List.of(
                "-genkeypair -keyalg EC -dname CN=job -ext san=ip:127.0.0.1 -storepass sesame"
                    .split(" ")));
    assertThat(command.start().waitFor()).isZero();
    return file;
  }

  /** The JDK's client does not let its caller set Host. */
  private static String answerFor(String host) throws IOException {
    URI address = URI.create(served.server.url());
    try (var socket = new Socket(address.getHost(), address.getPort())) {
      String request =
          "GET /health/live HTTP/1.1\r\nHost: " + host + "\r\nConnection: close\r\n\r\n";
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
