package io.millrace.runner.internal.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.millrace.job.JobStatus;
import io.millrace.runner.internal.http.Permission;
import io.millrace.runner.internal.http.Route;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Serves {@code /metrics}. Nothing is set up before the first scrape, so no start waits for it. */
public final class MetricsRoute implements AutoCloseable {
  private static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private record JvmMeters(PrometheusMeterRegistry registry, JvmGcMetrics collections) {
    static JvmMeters bind(String pipeline) {
      var meters = new JvmMeters(newRegistry(pipeline), new JvmGcMetrics());
      List<MeterBinder> binders =
          List.of(
              meters.collections,
              new JvmMemoryMetrics(),
              new JvmThreadMetrics(),
              new ProcessorMetrics(),
              new FileDescriptorMetrics(),
              new UptimeMetrics());
      binders.forEach(binder -> binder.bindTo(meters.registry));
      return meters;
    }
  }

  private final Supplier<JobStatus> job;
  private final InstantSource clock;
  private @Nullable JvmMeters jvm;

  public MetricsRoute(Supplier<JobStatus> job, InstantSource clock) {
    this.job = job;
    this.clock = clock;
  }

  public Route route() {
    return new Route(
        "GET",
        "/metrics",
        Permission.READ,
        exchange -> exchange.send(200, CONTENT_TYPE, UTF_8.encode(scrape())));
  }

  /**
   * The job's meters are made anew from one status, so that they agree with each other and a
   * partition that is gone leaves no series behind.
   */
  synchronized String scrape() {
    JobStatus status = job.get();
    if (jvm == null) {
      jvm = JvmMeters.bind(status.job());
    }
    PrometheusMeterRegistry registry = newRegistry(status.job());
    try {
      new JobMeters(registry, clock.instant()).register(status);
      return registry.scrape() + jvm.registry.scrape();
    } finally {
      registry.close();
    }
  }

  private static PrometheusMeterRegistry newRegistry(String pipeline) {
    var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    registry
        .config()
        // Prometheus gives the label "job" a meaning of its own.
        .commonTags("pipeline", pipeline)
        .meterFilter(
            new MeterFilter() {
              @Override
              public Meter.Id map(Meter.Id id) {
                return id.withName("millrace." + id.getName());
              }
            });
    return registry;
  }

  @Override
  public synchronized void close() {
    if (jvm != null) {
      jvm.collections.close();
      jvm.registry.close();
    }
  }
}
