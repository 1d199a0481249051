package io.millrace.runner.internal.state;

import io.millrace.runner.internal.http.Route;
import java.util.List;

/**
 * Makes a route refuse a query string. A caller then learns that a parameter has no effect, and a
 * later release can add one without changing what an accepted request does.
 */
public final class NoParameters {
  private NoParameters() {}

  public static Route on(Route route) {
    return new Route(
        route.method(),
        route.path(),
        route.permission(),
        exchange -> {
          try {
            var unused = new QueryString(exchange.query(), List.of());
          } catch (BadParameter e) {
            exchange.send(e.reply());
            return;
          }
          route.endpoint().answer(exchange);
        });
  }
}
