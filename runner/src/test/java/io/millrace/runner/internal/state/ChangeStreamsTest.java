package io.millrace.runner.internal.state;

import static io.millrace.runner.internal.state.DescribedClient.json;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.millrace.job.QueryException;
import io.millrace.runner.internal.state.Shop.Sale;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class ChangeStreamsTest {
  private static final Map<String, String> SCHEMAS =
      Map.of("open", "Opened", "changes", "Changes", "end", "Error");

  private record Event(String name, JsonNode data) {}

  private Shop shop;

  @BeforeEach
  void open(@TempDir Path directory) {
    shop = new Shop(directory);
  }

  @AfterEach
  void close() {
    shop.close();
  }

  private Event next(Iterator<String> lines) {
    var fields = new HashMap<String, String>();
    for (String line = lines.next();
        !line.isEmpty() || !fields.containsKey("data");
        line = lines.next()) {
      if (!line.isEmpty()) {
        fields.put(
            line.substring(0, line.indexOf(':')), line.substring(line.indexOf(':') + 1).strip());
      }
    }
    var event = new Event(fields.get("event"), json(fields.get("data")));
    shop.client.validate(
        event.data,
        shop.client.description.requiredAt("/components/schemas/" + SCHEMAS.get(event.name)));
    return event;
  }

  @Test
  void aStreamOpensShowsEachChangeAndRemovalAndEndsWithTheJob() {
    String awkward = "tea\n\nevent: end";
    try (Stream<String> stream = shop.client.lines("/v1/state/minutes/changes?prefix=tea")) {
      Iterator<String> lines = stream.iterator();
      assertThat(next(lines).name).isEqualTo("open");

      shop.sell(List.of(new Sale(awkward, 1, 300, 10), new Sale("cake", 1, 1, 10)));
      JsonNode entries = next(lines).data.get("entries");
      assertThat(entries.findValuesAsText("key")).containsExactly(awkward);
      assertThat(entries.at("/0/value/0/value").asInt()).isEqualTo(300);

      shop.sell(List.of(new Sale("cake", 1, 1, 1_000)));
      assertThat(next(lines).data.get("removed"))
          .extracting(JsonNode::asText)
          .containsExactly(awkward);

      shop.job.close();
      assertThat(next(lines).data.get("error").asText()).contains("has ended");
      assertThat(lines.hasNext()).isFalse();
    }
  }

  @Test
  void aClientThatDoesNotReadIsDroppedWhileTheJobGoesOn() {
    List<Sale> large =
        IntStream.range(0, 40).mapToObj(i -> new Sale(i + "x".repeat(25_000), 1, 1, 0)).toList();
    try (Stream<String> stream = shop.client.lines("/v1/state/totals/changes")) {
      // This is more than the socket's buffers and the job's hold together.
      for (int megabytes = 0; megabytes < 40; megabytes++) {
        assertThat(
                shop.client
                    .get("/v1/state/totals/keys/tea?waitMs=60000&" + shop.sell(large))
                    .status())
            .isEqualTo(404);
      }

      Iterator<String> lines = stream.iterator();
      Event event = next(lines);
      while (!event.name.equals("end")) {
        event = next(lines);
      }
      assertThat(event.data.get("error").asText()).contains("fell too far behind");
    }
  }

  @Test
  void streamsAreLimitedAndAClientThatLeavesMakesRoom() {
    List<Stream<String>> streams =
        IntStream.range(0, 32)
            .mapToObj(i -> shop.client.lines("/v1/state/totals/changes"))
            .toList();
    assertThat(shop.client.get("/v1/state/totals/changes").status()).isEqualTo(429);

    streams.forEach(Stream::close);
    await()
        .atMost(ofMinutes(1))
        .ignoreExceptionsInstanceOf(QueryException.class)
        .untilAsserted(() -> shop.job.queries().get(0).changes().close());
  }
}
