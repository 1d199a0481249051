package io.millrace.runner.internal.state;

import static io.millrace.runner.internal.state.DescribedClient.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.millrace.runner.internal.state.DescribedClient.Response;
import io.millrace.runner.internal.state.Shop.Sale;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StateRoutesTest {
  private static Shop shop;

  @BeforeAll
  static void sell(@TempDir Path directory) {
    shop = new Shop(directory);
    String sold =
        shop.sell(
            List.of(
                new Sale("tea", 1, 300, 10),
                new Sale("tea", 2, 200, 70),
                new Sale("tart", 1, 450, 75),
                new Sale("a&b =+", 10, 5, 80),
                new Sale("tea", 1, 100, 130)));
    assertThat(get("totals?" + sold).status()).isEqualTo(200);
  }

  @AfterAll
  static void close() {
    shop.close();
  }

  private static Response get(String path) {
    return shop.client.get("/v1/state/" + path);
  }

  private static List<String> keysOf(String path) {
    return get(path).body().required("entries").findValuesAsText("key");
  }

  @Test
  void aKeyComesWithItsBatchAndWatermark() {
    assertThat(get("totals/keys/tea").body())
        .isEqualTo(
            json(
                """
            {"batch": %d, "watermark": "1970-01-01T00:02:10Z", "key": "tea",
             "value": {"sales": 3, "cents": 600}}"""
                    .formatted(shop.job.status().batch())));
    assertThat(get("totals/keys/cake").status()).isEqualTo(404);
  }

  @Test
  void pagesFollowEachOtherInKeyOrder() {
    assertThat(keysOf("totals?limit=2")).containsExactly("a&b =+", "tart");

    String second = "totals?limit=2&cursor=" + get("totals?limit=2").body().get("next").asText();
    assertThat(keysOf(second)).containsExactly("tea");
    assertThat(get(second).body().get("next").isNull()).isTrue();
  }

  @Test
  void pagesGoOnPastKeysThatAreLongOrBeginAlike(@TempDir Path directory) {
    String shared = "x".repeat(40_000);
    List<String> products = List.of("a", "b" + shared + shared, shared + 1, shared + 2);
    try (var other = new Shop(directory)) {
      String path =
          "/v1/state/totals?limit=1&"
              + other.sell(products.stream().map(each -> new Sale(each, 1, 1, 0)).toList());

      JsonNode page = other.client.get(path).body();
      var found = new ArrayList<>(page.findValuesAsText("key"));
      while (!page.required("next").isNull()) {
        page = other.client.get(path + "&cursor=" + page.get("next").asText()).body();
        found.addAll(page.findValuesAsText("key"));
      }

      assertThat(found).isEqualTo(products);
    }
  }

  @Test
  void keysAreChosenByNamePrefixOrRange() {
    assertThat(keysOf("totals?key=tea&key=cake&key=a%26b+%3D%2B")).containsExactly("a&b =+", "tea");
    assertThat(keysOf("totals?prefix=t")).containsExactly("tart", "tea");
    assertThat(keysOf("totals?from=b&until=tea")).containsExactly("tart");
  }

  @Test
  void recordKeysAreJsonAndTheirPrefixIsAValuePerComponent() {
    assertThat(get("places?prefix=1").body().get("entries"))
        .isEqualTo(
            json(
                """
            [{"key": {"till": 1, "product": "tart"}, "value": 1},
             {"key": {"till": 1, "product": "tea"}, "value": 2}]"""));
    assertThat(get("places?prefix=1&prefix=tea").body().get("entries")).hasSize(1);
    assertThat(
            get("places?from=" + URLEncoder.encode("{\"till\":2,\"product\":\"\"}", UTF_8))
                .body()
                .findValuesAsText("till"))
        .containsExactly("2", "10");
  }

  @Test
  void closedWindowsAreFoundByTheirStart() {
    assertThat(
            get("minutes/keys/tea?timeFrom=1970-01-01T00:00:00.0001Z&timeUntil=1970-01-01T00:02:00Z")
                .body()
                .get("value"))
        .isEqualTo(
            json(
                """
            [{"start": "1970-01-01T00:01:00Z", "end": "1970-01-01T00:02:00Z", "value": 200}]"""));
    assertThat(keysOf("minutes?timeUntil=1970-01-01T00:01:00Z")).containsExactly("tea");
  }

  @Test
  void topRanksByAFieldOrByAKeysBestWindow() {
    assertThat(keysOf("totals/top?by=cents&limit=2")).containsExactly("tea", "tart");
    assertThat(keysOf("totals/top?by=sales&order=asc")).containsExactly("a&b =+", "tart", "tea");
    assertThat(keysOf("minutes/top")).containsExactly("tart", "tea", "a&b =+");
    assertThat(keysOf("minutes/top?timeFrom=1970-01-01T00:02:00Z")).containsExactly("tea");
  }

  @Test
  void anUnknownStateListsTheKnownOnes() {
    Response response = get("total/keys/tea");

    assertThat(response.status()).isEqualTo(404);
    assertThat(response.body().get("states"))
        .isEqualTo(json("[\"totals\", \"places\", \"minutes\"]"));
    assertThat(response.body().get("error").asText()).contains("Did you mean 'totals'?");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          totals?limit=0                                 | limit       | from 1 to 10000
          totals?limit=99999999999999999999              | limit       | from 1 to 10000
          totals?limit=1&limit=2                         | limit       | only once
          totals?limt=1                                  | limt        | Did you mean 'limit'?
          totals?cursor=*                                | cursor      | not from a page
          totals?prefix=a&prefix=b                       | prefix      | one text
          totals?from=%FF                                | from        | UTF-8
          totals?timeFrom=1970-01-01T00:00:00Z           | timeFrom    | no windows
          totals?minBatch=-1                             | minBatch    | whole number
          totals?minPosition=7                           | minPosition | events:17
          totals?minPosition=sale:7                      | minPosition | There are: sales
          totals?waitMs=60001                            | waitMs      | to 60000
          totals/top?by=price                            | by          | sales, cents
          totals/top                                     | by          | sales, cents
          totals/top?by=cents&order=up                   | order       | desc
          totals/changes?limit=1                         | limit       | takes only
          places?prefix=one                              | prefix      | int
          places?key=7                                   | key         | Place
          places/keys/%7B%7D                             | key         | Place
          minutes?timeUntil=noon                         | timeUntil   | such as
          """)
  void aBadParameterIsNamed(String path, String parameter, String advice) {
    Response response = get(path);

    assertThat(response.status()).isEqualTo(400);
    assertThat(response.body().get("parameter").asText()).isEqualTo(parameter);
    assertThat(response.body().get("error").asText()).contains("'" + parameter + "'", advice);
  }

  @Test
  void aWaitThatTimesOutSaysWhereTheJobIs() {
    Response response = get("totals/keys/tea?minPosition=sales:6&waitMs=10");

    assertThat(response.status()).isEqualTo(504);
    assertThat(response.body().get("batch").asLong()).isEqualTo(shop.job.status().batch());
  }

  @Test
  void whileRestoringTheAnswerIs503AndAfterwardsEachWriteCanBeReadAtOnce(@TempDir Path directory) {
    var earlier = new CompletableFuture<List<Sale>>();
    try (var other = new Shop(directory, earlier)) {
      try {
        for (String route : List.of("", "/keys/tea", "/top", "/changes")) {
          Response response = other.client.get("/v1/state/totals" + route);
          assertThat(response.status()).isEqualTo(503);
          assertThat(response.body().get("restoring"))
              .isEqualTo(json("{\"replayed\": 0, \"batches\": 0}"));
        }
        assertThat(other.client.post("/v1/ingest/sales", "").body().get("restoring"))
            .isEqualTo(json("{\"replayed\": 0, \"batches\": 0}"));
      } finally {
        earlier.complete(List.of());
      }
      other.job.awaitReady();

      for (int sales = 1; sales <= 20; sales++) {
        String sold = other.sell(List.of(new Sale("tea", 1, 1, 0)));
        assertThat(
                other
                    .client
                    .get("/v1/state/totals/keys/tea?" + sold)
                    .body()
                    .at("/value/sales")
                    .asInt())
            .isEqualTo(sales);
      }
    }
  }
}
