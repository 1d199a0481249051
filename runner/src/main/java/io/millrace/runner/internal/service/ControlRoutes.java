package io.millrace.runner.internal.service;

import io.millrace.MillraceException;
import io.millrace.format.Json;
import io.millrace.io.Locations;
import io.millrace.job.Job;
import io.millrace.job.JobStatus;
import io.millrace.job.NotReadyException;
import io.millrace.runner.internal.http.Exchange;
import io.millrace.runner.internal.http.Permission;
import io.millrace.runner.internal.http.Reply;
import io.millrace.runner.internal.http.Route;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.eclipse.jetty.io.Content;

/** Shows a job's status, takes its savepoints and stops it. Each answers when its work is done. */
record ControlRoutes(Job job) {
  private static final int BODY_BYTES = 16 << 10;

  record SavepointRequest(String directory) {}

  record Saved(long batch, String directory) {}

  record Stopped(String job, long batch) {}

  List<Route> routes() {
    return List.of(
        Route.get("/v1/status", unused -> Reply.ok(job.status())),
        new Route(
            "POST", "/v1/savepoint", Permission.ADMIN, exchange -> exchange.send(save(exchange))),
        new Route("POST", "/v1/stop", Permission.ADMIN, exchange -> exchange.send(stop())));
  }

  private Reply save(Exchange exchange) {
    Path directory;
    try {
      directory = directoryIn(exchange);
    } catch (IOException | MillraceException e) {
      return Reply.error(
          400,
          "The body must be {\"directory\": \"/an/absolute/path\"}: "
              + MillraceException.reason(e));
    }
    try {
      return Reply.ok(new Saved(job.savepoint(directory), directory.toString()));
    } catch (MillraceException e) {
      return Reply.error(e instanceof NotReadyException ? 503 : 409, MillraceException.reason(e));
    }
  }

  private static Path directoryIn(Exchange exchange) throws IOException {
    try (InputStream in = Content.Source.asInputStream(exchange.request())) {
      byte[] body = in.readNBytes(BODY_BYTES);
      Path directory =
          Locations.of(
              Json.of(SavepointRequest.class).decoder().decode(body, 0, body.length).directory);
      if (!directory.isAbsolute()) {
        throw new MillraceException("'" + directory + "' is relative");
      }
      return directory;
    }
  }

  private Reply stop() {
    try {
      job.close();
      // Only the first caller of close learns of a failure.
      job.await();
    } catch (MillraceException e) {
      return Reply.error(500, MillraceException.reason(e));
    }
    JobStatus status = job.status();
    return Reply.ok(new Stopped(status.job(), status.batch()));
  }
}
