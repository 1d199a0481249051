package io.millrace.runner.internal.dashboard;

import io.millrace.job.JobStatus;
import io.millrace.runner.internal.http.Exchange;
import io.millrace.runner.internal.http.Permission;
import io.millrace.runner.internal.http.Reply;
import io.millrace.runner.internal.http.Route;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Looks at a job once a second, and serves the page that shows what it saw. */
public final class Dashboard implements AutoCloseable {
  /**
   * What the page asks for every second.
   *
   * @param run tells the page that the job was restarted, and that its points count anew
   * @param epochMillis ages are reckoned from this, since the browser's clock may differ
   */
  record Update(
      String run,
      long epochMillis,
      JobStatus status,
      List<History.Point> points,
      List<History.Pace> paces) {}

  private final String run = UUID.randomUUID().toString();
  private final Supplier<JobStatus> job;
  private final History history = new History();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          work -> {
            var thread = new Thread(work, "millrace-dashboard");
            thread.setDaemon(true);
            return thread;
          });

  private Dashboard(Supplier<JobStatus> job) {
    this.job = job;
  }

  public static Dashboard watching(Supplier<JobStatus> job) {
    var dashboard = new Dashboard(job);
    var unused = dashboard.timer.scheduleWithFixedDelay(dashboard::look, 0, 1, TimeUnit.SECONDS);
    return dashboard;
  }

  /** Returns the page's files. They hold nothing of a job, and the page asks for the token. */
  public static List<Route> page() {
    return List.of(
        new Route("GET", "/", Permission.NONE, exchange -> Assets.send("index.html", exchange)),
        new Route(
            "GET",
            "/dashboard/{file}",
            Permission.NONE,
            exchange -> Assets.send(exchange.parameter("file"), exchange)));
  }

  /** Returns the route of the page's figures, with the points that follow one it has. */
  public Route updates() {
    return Route.get("/dashboard/updates/{after}", this::update);
  }

  private void look() {
    history.add(System.currentTimeMillis(), System.nanoTime(), job.get().metrics());
  }

  private Reply update(Exchange exchange) {
    String after = exchange.parameter("after");
    if (!after.matches("\\d{1,18}")) {
      return Reply.error(400, "'" + after + "' is not the number of a point.");
    }
    List<History.Point> points = history.pointsAfter(Long.parseLong(after));
    return Reply.ok(
        new Update(run, System.currentTimeMillis(), job.get(), points, history.paces()));
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
