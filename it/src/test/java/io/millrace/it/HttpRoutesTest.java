package io.millrace.it;

import static io.millrace.it.fixture.Http.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.millrace.it.fixture.Http;
import io.millrace.it.fixture.Launch;
import io.millrace.it.fixture.Launcher;
import io.millrace.it.job.KeyKinds;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpRoutesTest {
  static final List<String> AWKWARD =
      List.of(
          "a/b",
          "a//b",
          "/",
          ".",
          "..",
          "../../../../../..",
          "%",
          "%2F",
          "100%25",
          "+",
          "a b",
          "a+b",
          "a;b",
          "a?b#c",
          "\\",
          "\"",
          "{\"a\":1}",
          "7",
          "",
          "Zürich",
          "東京",
          "😀",
          "line\nbreak",
          "<b>");

  private static final List<Object> RUN =
      List.of("run", Launcher.testJob(KeyKinds.class), "-p", "items=items");

  private static Launcher millrace;
  private static Http http;

  /** The job is restarted once, so every key is found again by a JVM that did not store it. */
  @BeforeAll
  static void startJob() throws IOException {
    millrace = new Launcher();
    var items = new StringBuilder(item("plain", -5, "PINK") + item("plain", 1_500, "PINK"));
    AWKWARD.forEach(text -> items.append(item(text, 42, "RED")));
    millrace.write("items/1.jsonl", items.toString());
    millrace.succeed(RUN, "--checkpoint", "state", "--parallelism", 3, "--until-caught-up");
    millrace.write("items/2.jsonl", item("plain", -5, "PINK"));
    Launch job = millrace.start(RUN, "--checkpoint", "state", "--parallelism", 2, "--http", 0);
    http = job.awaitRunning().http();
    job.await("all items", () -> http.counter("read:items") == AWKWARD.size() + 3);
  }

  @AfterAll
  static void stopJob() {
    millrace.close();
  }

  @Test
  void healthIsReady() {
    Http.Reply health = http.get("/health/ready");

    assertThat(health.status()).isEqualTo(200);
    assertThat(health.body().get("ready").asBoolean()).isTrue();
  }

  @Test
  void answerHasTheKeyAPlainValueAndTheBatchThatStatusShows() {
    JsonNode status = http.status();

    assertThat(status.get("batch").asLong()).isPositive();
    assertThat(status.get("lineageDepth").isIntegralNumber()).isTrue();
    assertThat(http.lookUp("texts", "plain").body())
        .isEqualTo(
            json(
                "{\"batch\":"
                    + status.get("batch")
                    + ",\"watermark\":"
                    + http.get("/v1/state/texts").body().get("watermark")
                    + ",\"key\":\"plain\",\"value\":3}"));
  }

  @Test
  void statesAreListed() {
    assertThat(http.get("/v1/state").body().get("states").findValuesAsText("name"))
        .containsExactly("texts", "numbers", "colours", "pairs", "bytes", "seconds");
  }

  @ParameterizedTest
  @FieldSource("AWKWARD")
  void anyTextIsAKey(String key) {
    Http.Reply reply = http.lookUp("texts", key);

    assertThat(reply.status()).as("%s", reply).isEqualTo(200);
    assertThat(reply.body().get("key").asText()).isEqualTo(key);
    assertThat(reply.body().get("value")).isEqualTo(json("1"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a+b", "a/b", "a;b"})
  void characterThatAPathAllowsNeedsNoEscape(String key) {
    assertThat(http.get("/v1/state/texts/keys/" + key).body().get("key").asText()).isEqualTo(key);
  }

  @Test
  void numberKeysCountOnInANewJvm() {
    JsonNode answer = http.lookUp("numbers", "-5").body();

    assertThat(answer.get("key")).isEqualTo(json("-5"));
    assertThat(answer.get("value")).isEqualTo(json("2"));
  }

  @Test
  void enumKeysCountOnInANewJvm() {
    assertThat(http.lookUp("colours", "PINK").body().get("value")).isEqualTo(json("3"));
  }

  @Test
  void recordKeysAreJsonAndCountOnInANewJvm() {
    assertThat(http.lookUp("pairs", "{\"number\":-5,\"colour\":\"PINK\"}").body().get("value"))
        .isEqualTo(json("2"));
  }

  @Test
  void byteKeysAreBase64AndCountOnInANewJvm() {
    assertThat(http.lookUp("bytes", "cGxhaW4=").body().get("value")).isEqualTo(json("3"));
  }

  @Test
  void windowsAreListedWithTheirBounds() {
    assertThat(http.lookUp("seconds", "PINK").body().get("value"))
        .isEqualTo(
            json(
                """
                [{"start": "1969-12-31T23:59:59Z", "end": "1970-01-01T00:00:00Z", "value": 2},
                 {"start": "1970-01-01T00:00:01Z", "end": "1970-01-01T00:00:02Z", "value": 1}]"""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/v1/state/texts/keys/absent",
        "/v1/state/numbers/keys/0",
        "/v1/state/absent/keys/plain",
        "/v1/state/texts/absent",
        "/absent"
      })
  void absentKeyStateOrRouteIsNotFound(String path) {
    Http.Reply reply = http.get(path);

    assertThat(reply.status()).isEqualTo(404);
    assertThat(reply.body().get("error").asText()).isNotBlank();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "numbers/keys/seven",
        "numbers/keys/1.5",
        "numbers/keys/",
        "numbers/keys/null",
        "colours/keys/BLUE",
        "pairs/keys/%7B%7D",
        "texts/keys/%FF"
      })
  void keyOfTheWrongTypeIsABadRequest(String path) {
    Http.Reply reply = http.get("/v1/state/" + path);

    assertThat(reply.status()).as("%s", reply).isEqualTo(400);
  }

  @Test
  void routesOnlyRead() {
    assertThat(http.send("POST", "/v1/status").status()).isEqualTo(405);
  }

  @Test
  @EnabledOnOs(value = OS.LINUX, disabledReason = "Needs a second loopback address")
  void serverListensOnLoopbackAloneByDefault() throws IOException {
    URI address = URI.create(http.url());

    assertThat(address.getHost()).isEqualTo("127.0.0.1");
    // A server on every address would hold this one too.
    new ServerSocket(address.getPort(), 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 2}))
        .close();
  }

  @Test
  void takenPortIsNamedBeforeACheckpointIsMade() {
    int port = URI.create(http.url()).getPort();

    assertThat(millrace.fail(RUN, "--checkpoint", "other", "--http", port))
        .contains("Cannot listen on 127.0.0.1:" + port);
    assertThat(millrace.path("other")).doesNotExist();
  }

  private static String item(String text, long number, String colour) {
    return "{\"text\":"
        + new TextNode(text)
        + ",\"number\":"
        + number
        + ",\"colour\":\""
        + colour
        + "\"}\n";
  }
}
