package io.millrace.benchmarks;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.engine.Millrace;
import io.millrace.benchmarks.engine.ReadLimit;
import io.millrace.benchmarks.report.Measure;
import io.millrace.benchmarks.report.Measure.Kind;
import io.millrace.benchmarks.report.Measure.Setting;
import io.millrace.benchmarks.report.Results;
import io.millrace.benchmarks.report.Sample;
import io.millrace.benchmarks.report.Sample.Outcome;
import io.millrace.benchmarks.trial.BacklogTrial;
import io.millrace.benchmarks.trial.BatchTrial;
import io.millrace.benchmarks.trial.Broker;
import io.millrace.benchmarks.trial.IdleTrial;
import io.millrace.benchmarks.trial.LatencyTrial;
import io.millrace.benchmarks.trial.ShuffleTrial;
import io.millrace.benchmarks.trial.Workspace;
import io.millrace.benchmarks.workload.Backlog;
import io.millrace.benchmarks.workload.Workload;
import io.millrace.benchmarks.workload.WrongAnswerException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Runs the engines of one setting in turns, and records their figures. Each round starts with
 * another engine, so that drift in the machine's speed favours none.
 */
final class Benchmark {
  private final Workspace workspace;
  private final Broker broker;
  private final Setting setting;
  private final Effort effort;
  private final Results results;
  private final Set<String> warm = new HashSet<>();

  /** An engine and its input. */
  record Entry(Engine engine, Backlog backlog) {}

  Benchmark(Workspace workspace, Broker broker, Setting setting, Effort effort, Results results) {
    this.workspace = workspace;
    this.broker = broker;
    this.setting = setting;
    this.effort = effort;
    this.results = results;
  }

  void throughput(List<Entry> entries) throws IOException {
    // An untimed reading fills the page cache and warms the broker, for which the first engine
    // would otherwise pay.
    for (Backlog backlog : entries.stream().map(Entry::backlog).distinct().toList()) {
      run(new ReadLimit(), backlog, BacklogTrial.LONGEST);
    }
    var retired = new HashSet<Entry>();
    for (Entry entry : turns(entries)) {
      if (!retired.contains(entry) && !throughput(entry.engine(), entry.backlog())) {
        retired.add(entry);
      }
    }
  }

  /** Returns whether the engine finished with the right answer, and so is worth another round. */
  private boolean throughput(Engine engine, Backlog backlog) throws IOException {
    Workload workload = backlog.workload();
    try {
      // A cold start-up would be taken off the engine's time, and flatter it.
      if (warm.add(setting == Setting.GROWTH ? "variants" : engine.name())) {
        startUp(engine, backlog);
      }
      BacklogTrial startUp = startUp(engine, backlog);
      BacklogTrial whole = run(engine, backlog, effort.limit(engine));
      Outcome outcome = whole.finished() ? Outcome.RIGHT : Outcome.UNFINISHED;
      double netSeconds = whole.seconds() - startUp.seconds();
      add(workload, Kind.NET_TIME, engine, outcome, netSeconds, whole.peakResidentBytes());
      add(
          workload,
          Kind.START_UP,
          engine,
          Outcome.RIGHT,
          startUp.seconds(),
          startUp.peakResidentBytes());
      return whole.finished();
    } catch (WrongAnswerException e) {
      wrong(workload, engine, e, Kind.NET_TIME, Kind.START_UP);
      return false;
    }
  }

  void latency(List<Engine> engines) throws IOException, InterruptedException {
    Workload workload = Workload.RUNNING_COUNT;
    // Until the broker's JIT has compiled its transactions, it keeps a core busy, for which the
    // first engine would pay.
    boolean brokerIsWarm = false;
    for (Engine engine : turns(engines)) {
      try {
        if (!brokerIsWarm) {
          LatencyTrial.run(workspace, broker, engine, effort.phases());
          brokerIsWarm = true;
        }
        var trial = LatencyTrial.run(workspace, broker, engine, effort.phases());
        add(
            workload,
            Kind.P50,
            engine,
            Outcome.RIGHT,
            trial.p50Millis(),
            trial.peakResidentBytes());
        add(
            workload,
            Kind.P99,
            engine,
            Outcome.RIGHT,
            trial.p99Millis(),
            trial.peakResidentBytes());
      } catch (WrongAnswerException e) {
        wrong(workload, engine, e, Kind.P50, Kind.P99);
      }
    }
  }

  void batchCost(Engine engine) throws IOException, InterruptedException {
    Workload workload = Workload.RUNNING_COUNT;
    try {
      var trial = BatchTrial.run(workspace, broker, engine, effort.phases());
      add(
          workload,
          Kind.BATCH,
          engine,
          Outcome.RIGHT,
          trial.medianMillis(),
          trial.peakResidentBytes());
    } catch (WrongAnswerException e) {
      wrong(workload, engine, e, Kind.BATCH);
    }
  }

  void shuffle(Millrace engine, Backlog backlog) throws IOException {
    Workload workload = backlog.workload();
    try {
      var trial = ShuffleTrial.run(workspace, broker, engine, backlog);
      add(
          workload,
          Kind.SHUFFLED,
          engine,
          Outcome.RIGHT,
          trial.bytesPerRecord(),
          trial.peakResidentBytes());
    } catch (WrongAnswerException e) {
      wrong(workload, engine, e, Kind.SHUFFLED);
    }
  }

  void idle(Engine engine, Backlog backlog) throws IOException {
    Workload workload = backlog.workload();
    try {
      var trial = IdleTrial.run(workspace, broker, engine, backlog, effort.phases());
      add(
          workload,
          Kind.IDLE,
          engine,
          Outcome.RIGHT,
          trial.percentOfCore(),
          trial.peakResidentBytes());
    } catch (WrongAnswerException e) {
      wrong(workload, engine, e, Kind.IDLE);
    }
  }

  private BacklogTrial startUp(Engine engine, Backlog backlog) throws IOException {
    Duration limit = Duration.ofMinutes(3);
    BacklogTrial trial = run(engine, backlog.token(), limit);
    if (!trial.finished()) {
      throw new WrongAnswerException(
          "Rows of " + backlog.token() + " are missing after " + limit.toMinutes() + " minutes.");
    }
    return trial;
  }

  private BacklogTrial run(Engine engine, Backlog backlog, Duration limit) throws IOException {
    return BacklogTrial.run(workspace, broker, engine, backlog, limit);
  }

  private <T> List<T> turns(List<T> entrants) {
    var order = new ArrayList<>(entrants);
    var turns = new ArrayList<T>();
    for (int round = 0; round < effort.rounds(); round++) {
      turns.addAll(order);
      Collections.rotate(order, -1);
    }
    return turns;
  }

  private void wrong(Workload workload, Engine engine, WrongAnswerException fault, Kind... kinds)
      throws IOException {
    System.err.println(workload + " on " + engine.name() + ": " + fault.getMessage());
    for (Kind kind : kinds) {
      add(workload, kind, engine, Outcome.WRONG, 0, 0);
    }
  }

  private void add(
      Workload workload,
      Kind kind,
      Engine engine,
      Outcome outcome,
      double value,
      long residentBytes)
      throws IOException {
    double scale =
        switch (kind) {
          case NET_TIME, SHUFFLED -> effort.scale();
          case START_UP -> 1;
          case P50, P99, BATCH, IDLE -> effort.timeScale();
        };
    var measure = new Measure(setting, workload, kind, scale);
    var sample = new Sample(measure, engine.name(), engine.role(), outcome, value, residentBytes);
    System.err.println(sample.text());
    results.add(sample);
  }
}
