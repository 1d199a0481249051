package io.millrace.runner.internal.http;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * An endpoint, and the requests that it is for.
 *
 * @param method a route for GET takes HEAD too
 * @param path a template, in which {@code {name}} stands for one segment and a final {@code
 *     {name...}} for all the rest
 */
public record Route(String method, String path, Permission permission, Endpoint endpoint) {
  /** Returns a route that reads, and answers at once with JSON. */
  public static Route get(String path, Function<Exchange, Reply> answer) {
    return new Route(
        "GET", path, Permission.READ, exchange -> exchange.send(answer.apply(exchange)));
  }

  List<String> methods() {
    return method.equals("GET") ? List.of("GET", "HEAD") : List.of(method);
  }

  /** Returns the template's parameters, if a path that is still percent-encoded fits it. */
  Optional<Map<String, String>> match(String requested) {
    String[] wanted = path.split("/", -1);
    boolean open = path.endsWith("...}");
    String[] given = requested.split("/", open ? wanted.length : -1);
    if (given.length != wanted.length) {
      return Optional.empty();
    }
    var parameters = new HashMap<String, String>();
    for (int i = 0; i < wanted.length; i++) {
      if (wanted[i].endsWith("...}")) {
        parameters.put(wanted[i].substring(1, wanted[i].length() - "...}".length()), given[i]);
      } else if (wanted[i].startsWith("{") && !given[i].isEmpty()) {
        parameters.put(wanted[i].substring(1, wanted[i].length() - 1), given[i]);
      } else if (!wanted[i].equals(given[i])) {
        return Optional.empty();
      }
    }
    return Optional.of(parameters);
  }
}
