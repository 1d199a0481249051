package io.millrace.runner.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.millrace.runner.internal.http.Permission;
import io.millrace.runner.internal.http.Route;
import io.millrace.runner.internal.state.Shop.Sale;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The client checks every answer against the description, here and in the tests beside this. */
class OpenApiTest {
  private final Map<String, JsonNode> operations = new TreeMap<>();
  private Shop shop;
  private DescribedClient client;

  @BeforeEach
  void open(@TempDir Path directory) {
    shop = new Shop(directory);
    client = shop.client;
    for (var path : client.description.get("paths").properties()) {
      path.getValue()
          .properties()
          .forEach(
              method ->
                  operations.put(
                      method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey(),
                      method.getValue()));
    }
  }

  @AfterEach
  void close() {
    shop.close();
  }

  @Test
  void everyRouteButTheDashboardsIsDescribedWithWhetherItNeedsAToken() {
    var served = new TreeMap<String, Boolean>();
    for (Route route : shop.server.routes()) {
      if (!route.path().matches("/|/dashboard/.*")) {
        served.put(
            route.method() + " " + route.path().replace("...", ""),
            route.permission() == Permission.NONE);
      }
    }

    var described = new TreeMap<String, Boolean>();
    operations.forEach((name, operation) -> described.put(name, operation.has("security")));
    assertThat(described).isEqualTo(served);
  }

  @Test
  void everyOperationAnswersAsDescribed(@TempDir Path savepoint) {
    String sold = shop.sell(List.of(new Sale("tea", 1, 1, 0)));
    List.of("minutes/keys/tea?", "totals?", "places/top?")
        .forEach(path -> client.get("/v1/state/" + path + sold));
    List.of(
            "/v1/state",
            "/v1/status",
            "/v1/openapi.json",
            "/health/live",
            "/health/ready",
            "/metrics")
        .forEach(client::get);
    client.lines("/v1/state/totals/changes").close();
    String body =
        new ObjectMapper().createObjectNode().put("directory", savepoint.toString()).toString();
    client.post("/v1/savepoint", body);
    assertThat(client.post("/v1/savepoint", body).status()).isEqualTo(409);
    assertThat(client.post("/v1/savepoint", "{}").status()).isEqualTo(400);
    assertThat(client.post("/v1/ingest/sales", "{").status()).isEqualTo(400);
    var misspelt = client.post("/v1/ingest/sale", "");
    assertThat(misspelt.status()).isEqualTo(404);
    assertThat(misspelt.body().get("error").asText()).contains("Did you mean 'sales'?");
    assertThat(
            client
                .call(client.request("/v1/state").header("Origin", "http://other.example"))
                .status())
        .isEqualTo(403);
    client.post("/v1/stop", "");
    assertThat(client.get("/health/ready").status()).isEqualTo(503);
    assertThat(client.get("/v1/state/totals").status()).isEqualTo(503);

    assertThat(client.succeeded).isEqualTo(operations.keySet());
  }

  @Test
  void aRouteWithoutParametersRefusesOneAndDoesNothing() {
    assertThat(
            List.of(
                client.get("/v1/state?minBatch=9"),
                client.get("/v1/status?minBatch=9"),
                client.post("/v1/ingest/sales?minBatch=9", ""),
                client.post("/v1/savepoint?minBatch=9", ""),
                client.post("/v1/stop?minBatch=9", "")))
        .allSatisfy(
            response -> {
              assertThat(response.status()).isEqualTo(400);
              assertThat(response.body().path("parameter").asText()).isEqualTo("minBatch");
            });
    assertThat(client.get("/v1/status").body().get("phase").asText()).isEqualTo("RUNNING");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "/keys/{key}", "/top", "/changes"})
  void aQueryTakesTheParametersThatAreDescribedUpToTheirStatedLimits(String route) {
    String path =
        "/v1/state/places" + route.replace("{key}", "%7B%22till%22:1,%22product%22:%22%22%7D");
    var names = new ArrayList<String>();
    for (JsonNode each : operations.get("GET /v1/state/{name}" + route).get("parameters")) {
      JsonNode parameter = client.resolve(each);
      String name = parameter.get("name").asText();
      if (parameter.get("in").asText().equals("query")) {
        names.add(name);
      }
      JsonNode most = parameter.at("/schema/maximum");
      if (most.isNumber()) {
        assertThat(
                client
                    .get(path + "?" + name + "=" + (most.asLong() + 1))
                    .body()
                    .get("error")
                    .asText())
            .endsWith(" to " + most + ".");
      }
    }

    assertThat(client.get(path + "?other").body().get("error").asText())
        .endsWith("takes only " + String.join(", ", names) + ".");
  }
}
