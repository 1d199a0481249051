package io.millrace.benchmarks;

import io.millrace.benchmarks.Benchmark.Entry;
import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.engine.Millrace;
import io.millrace.benchmarks.report.Measure.Setting;
import io.millrace.benchmarks.report.Results;
import io.millrace.benchmarks.trial.Broker;
import io.millrace.benchmarks.trial.StandaloneCluster;
import io.millrace.benchmarks.trial.Workspace;
import io.millrace.benchmarks.workload.AdEvents;
import io.millrace.benchmarks.workload.Backlog;
import io.millrace.benchmarks.workload.CustomerOrders;
import io.millrace.benchmarks.workload.CustomerVisits;
import io.millrace.benchmarks.workload.OrdersAndPayments;
import io.millrace.benchmarks.workload.Workload;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What each suite runs. An empty choice of workloads or engines stands for the suite's own. */
record Suites(
    Workspace workspace,
    Broker broker,
    Entrants entrants,
    List<Workload> workloads,
    List<String> engineNames,
    Results results) {
  void run(Set<Suite> suites) throws IOException, InterruptedException {
    if (suites.contains(Suite.PEERS)) {
      compare(Setting.ONE_JVM, entrants.inOneJvm(), List.of(Workload.values()));
    }
    if (suites.contains(Suite.CLUSTER) || suites.contains(Suite.CLUSTER_COSTS)) {
      onCluster(suites);
    }
    if (suites.contains(Suite.GROWTH)) {
      growth();
    }
  }

  private void compare(Setting setting, List<Engine> all, List<Workload> usual)
      throws IOException, InterruptedException {
    Benchmark benchmark = benchmark(setting);
    for (Workload workload : workloads.isEmpty() ? usual : workloads) {
      List<Engine> engines =
          all.stream().filter(engine -> isChosen(engine) && engine.runs(workload)).toList();
      Optional<Backlog> backlog = backlog(workload);
      if (backlog.isPresent()) {
        benchmark.throughput(
            engines.stream().map(engine -> new Entry(engine, backlog.get())).toList());
      } else {
        benchmark.latency(engines);
      }
    }
  }

  private void onCluster(Set<Suite> suites) throws IOException, InterruptedException {
    try (var standalone = StandaloneCluster.start(workspace, entrants.millrace().home())) {
      if (suites.contains(Suite.CLUSTER)) {
        compare(
            Setting.CLUSTER, entrants.on(standalone.cluster()), List.of(Workload.CUSTOMER_SPEND));
      }
      if (suites.contains(Suite.CLUSTER_COSTS)) {
        Benchmark benchmark = benchmark(Setting.CLUSTER);
        Millrace millrace = entrants.millrace().on(standalone.cluster());
        benchmark.shuffle(millrace, backlog(Workload.CUSTOMER_SPEND).orElseThrow());
        benchmark.batchCost(millrace);
      }
    }
  }

  private void growth() throws IOException {
    Benchmark benchmark = benchmark(Setting.GROWTH);
    benchmark.throughput(
        entrants.growth().stream().filter(entry -> isChosen(entry.engine())).toList());
    if (isChosen(entrants.idle())) {
      benchmark.idle(entrants.idle(), new CustomerOrders(Backlog.TOKEN_SIZE));
    }
  }

  /** Returns nothing for the workload that is sent at a steady rate. */
  private Optional<Backlog> backlog(Workload workload) {
    Effort effort = entrants.effort();
    return switch (workload) {
      case AD_CAMPAIGNS -> Optional.of(new AdEvents(effort.events(AdEvents.FULL_SIZE)));
      case CUSTOMER_SPEND ->
          Optional.of(new CustomerOrders(effort.events(CustomerOrders.FULL_SIZE)));
      case CUSTOMER_SESSIONS ->
          Optional.of(new CustomerVisits(effort.events(CustomerVisits.FULL_SIZE)));
      case ORDER_PAYMENTS ->
          Optional.of(new OrdersAndPayments(effort.events(OrdersAndPayments.FULL_SIZE)));
      case RUNNING_COUNT -> Optional.empty();
    };
  }

  private boolean isChosen(Engine engine) {
    return engineNames.isEmpty() || engineNames.contains(engine.name());
  }

  private Benchmark benchmark(Setting setting) {
    return new Benchmark(workspace, broker, setting, entrants.effort(), results);
  }
}
