package io.millrace.runner.internal.http;

import java.util.List;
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
}
