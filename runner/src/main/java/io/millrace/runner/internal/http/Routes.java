package io.millrace.runner.internal.http;

import io.millrace.MillraceException;
import io.millrace.job.Answer;
import io.millrace.job.Job;
import io.millrace.job.NotReadyException;
import io.millrace.job.StateQuery;
import io.millrace.stream.Windowed;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The routes for live queries. */
public final class Routes {
  record States(long batch, List<StateSummary> states) {}

  record StateSummary(String name, String keyType, Optional<String> window) {}

  record Found(long batch, Object key, Object value) {}

  record Absent(String error, long batch, Object key) {}

  record Window(Instant start, Instant end, Object value) {}

  private final Job job;
  private final Map<String, StateQuery<Object, Object>> states = new LinkedHashMap<>();

  private Routes(Job job) {
    this.job = job;
    job.queries().forEach(query -> states.put(query.name(), query));
  }

  public static List<Route> of(Job job) {
    var routes = new Routes(job);
    return List.of(
        Route.get("/v1/state", unused -> routes.list()),
        Route.get(
            "/v1/state/{name}/keys/{key...}",
            exchange -> routes.lookUp(exchange.parameter("name"), exchange.parameter("key"))));
  }

  private Reply list() {
    return Reply.ok(
        new States(job.status().batch(), states.values().stream().map(Routes::summary).toList()));
  }

  private static StateSummary summary(StateQuery<Object, Object> state) {
    return new StateSummary(state.name(), keyTypeOf(state), state.window());
  }

  private Reply lookUp(String name, String encodedKey) {
    StateQuery<Object, Object> state = states.get(name);
    if (state == null) {
      return Reply.error(
          404,
          "There is no state '"
              + name
              + "'. There are: "
              + String.join(", ", states.keySet())
              + ".");
    }
    Object key;
    try {
      key = KeyText.parse(encodedKey, state.keyType());
    } catch (MillraceException e) {
      return Reply.error(400, "The key is not a " + keyTypeOf(state) + ": " + e.getMessage());
    }
    try {
      Answer<Object> answer = state.get(key);
      return answer
          .value()
          .map(
              value ->
                  Reply.ok(
                      new Found(
                          answer.batch(),
                          key,
                          state.window().isPresent() ? windows((List<?>) value) : value)))
          .orElseGet(
              () ->
                  new Reply(
                      404,
                      new Absent(
                          "The state '" + name + "' has no such key.", answer.batch(), key)));
    } catch (NotReadyException e) {
      return Reply.error(503, MillraceException.reason(e));
    }
  }

  private static List<Window> windows(List<?> results) {
    return results.stream()
        .map(each -> (Windowed<?, ?>) each)
        .map(each -> new Window(each.start(), each.end(), each.value()))
        .toList();
  }

  private static String keyTypeOf(StateQuery<Object, Object> state) {
    return state.keyType().getTypeName().replaceAll("[\\w.$]*[.$]", "");
  }
}
