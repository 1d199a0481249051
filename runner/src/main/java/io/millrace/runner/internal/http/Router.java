package io.millrace.runner.internal.http;

import io.millrace.MillraceException;
import io.millrace.job.JobStatus;
import io.millrace.job.NotReadyException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes each request past the {@link Gate} to the first route that fits it. */
final class Router extends Handler.Abstract {
  private static final Logger LOG = LoggerFactory.getLogger(Router.class);
  private static final String CONTENT_POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'";

  /** Every answer has these. */
  private static final List<HttpField> PROTECTION =
      List.of(
          new PreEncodedHttpField(HttpHeader.CACHE_CONTROL, "no-store"),
          new PreEncodedHttpField("Content-Security-Policy", CONTENT_POLICY),
          new PreEncodedHttpField("Cross-Origin-Resource-Policy", "same-origin"),
          new PreEncodedHttpField("X-Content-Type-Options", "nosniff"));

  /** The routes with the template of each, and whether more are still to come. */
  record Table(List<Route> routes, List<PathTemplate> templates, boolean starting) {
    Table(List<Route> routes, boolean starting) {
      this(routes, routes.stream().map(route -> new PathTemplate(route.path())).toList(), starting);
    }
  }

  private final Gate gate;
  volatile Table table;

  Router(Gate gate, Table table) {
    this.gate = gate;
    this.table = table;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    protect(response);
    var exchange =
        new Exchange(request, response, callback, Map.of(), gate.grant(request.getHeaders()));
    gate.refuseStranger(request.getHeaders())
        .ifPresentOrElse(exchange::send, () -> dispatch(exchange, table));
    return true;
  }

  /** Answers a request that Jetty itself has refused. */
  static boolean handleError(Request request, Response response, Callback callback) {
    protect(response);
    int status = response.getStatus();
    // Jetty gives 503 only while it shuts down.
    Object reason =
        status == 503 ? "The job has ended." : request.getAttribute(ErrorHandler.ERROR_MESSAGE);
    new Exchange(request, response, callback, Map.of(), Permission.NONE)
        .send(Reply.error(status, String.valueOf(reason)));
    return true;
  }

  private static void protect(Response response) {
    PROTECTION.forEach(response.getHeaders()::put);
  }

  private void dispatch(Exchange exchange, Table known) {
    Request request = exchange.request();
    var methods = new ArrayList<String>();
    for (int i = 0; i < known.routes.size(); i++) {
      Route route = known.routes.get(i);
      Optional<Map<String, String>> parameters =
          known.templates.get(i).match(request.getHttpURI().getPath());
      if (parameters.isPresent() && route.methods().contains(request.getMethod())) {
        answer(route, exchange.with(parameters.get()));
        return;
      } else if (parameters.isPresent()) {
        methods.addAll(route.methods());
      }
    }
    exchange.send(
        gate.refuse(Permission.READ, exchange.granted(), request.getHeaders())
            .orElseGet(() -> noRoute(known, methods, exchange.response().getHeaders())));
  }

  private void answer(Route route, Exchange exchange) {
    try {
      gate.refuse(route.permission(), exchange.granted(), exchange.request().getHeaders())
          .ifPresentOrElse(exchange::send, () -> route.endpoint().answer(exchange));
    } catch (NotReadyException e) {
      exchange.send(Reply.error(503, MillraceException.reason(e)));
    } catch (RuntimeException e) {
      LOG.warn("Could not answer {} {}", route.method(), route.path(), e);
      exchange.send(Reply.error(500, MillraceException.reason(e)));
    }
  }

  private static Reply noRoute(Table known, List<String> methods, HttpFields.Mutable headers) {
    if (!methods.isEmpty()) {
      headers.put(HttpHeader.ALLOW, String.join(", ", methods));
      return Reply.error(405, "This route takes only " + String.join(" and ", methods) + ".");
    } else if (known.starting) {
      return Reply.notReady("The job is starting.", Optional.of(new JobStatus.Restoring(0, 0)));
    }
    return Reply.error(
        404,
        known.routes.stream()
            .map(route -> route.path().replace("...", ""))
            .distinct()
            .collect(Collectors.joining(", ", "There is no such route. There are: ", ".")));
  }
}
