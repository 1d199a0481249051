package io.millrace.runner.internal.service;

import io.millrace.job.Job;
import io.millrace.runner.internal.dashboard.Dashboard;
import io.millrace.runner.internal.http.HttpServer;
import io.millrace.runner.internal.http.Route;
import io.millrace.runner.internal.http.ServerOptions;
import io.millrace.runner.internal.metrics.MetricsRoute;
import io.millrace.runner.internal.state.NoParameters;
import io.millrace.runner.internal.state.OpenApi;
import io.millrace.runner.internal.state.StateRoutes;
import io.millrace.source.ingest.IngestSource;
import io.millrace.stream.Pipeline;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * All of a job's routes on one port. It listens before the job starts, so that a taken port stops
 * nothing halfway.
 */
public final class JobServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(JobServer.class);

  private final HttpServer http;
  private final List<AutoCloseable> parts = new CopyOnWriteArrayList<>();

  private JobServer(HttpServer http) {
    this.http = http;
  }

  public static JobServer listen(ServerOptions options) {
    var first = new ArrayList<>(HealthRoutes.beforeStart());
    first.addAll(Dashboard.page());
    return new JobServer(HttpServer.listen(options, first));
  }

  /** Starts answering for a job. */
  public void serve(Job job) {
    serve(job, Map.of());
  }

  /** Starts answering for a job, and taking records for its pipeline's ingest sources. */
  public void serve(Job job, Pipeline pipeline) {
    serve(job, IngestRoute.sourcesOf(pipeline));
  }

  private void serve(Job job, Map<String, IngestSource<?>> sources) {
    var routes = new ArrayList<Route>();
    routes.addAll(closeFirst(new StateRoutes(job)).routes());
    routes.add(OpenApi.route());
    routes.add(NoParameters.on(closeFirst(new IngestRoute(job, sources)).route()));
    new ControlRoutes(job).routes().forEach(route -> routes.add(NoParameters.on(route)));
    routes.addAll(HealthRoutes.of(job::status));
    routes.add(closeFirst(new MetricsRoute(job::status, InstantSource.system())).route());
    routes.addAll(Dashboard.page());
    routes.add(closeFirst(Dashboard.watching(job::status)).updates());
    http.mount(routes);
  }

  /** Has a part closed while the server can still send its last answers. */
  private <P extends AutoCloseable> P closeFirst(P part) {
    parts.add(part);
    return part;
  }

  public List<Route> routes() {
    return http.routes();
  }

  public String url() {
    return http.url();
  }

  @Override
  public void close() {
    for (AutoCloseable part : parts) {
      try {
        part.close();
      } catch (Exception e) {
        LOG.warn("Could not close a part of the HTTP server", e);
      }
    }
    http.close();
  }
}
