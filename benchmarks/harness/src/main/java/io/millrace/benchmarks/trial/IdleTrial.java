package io.millrace.benchmarks.trial;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.workload.Answer;
import io.millrace.benchmarks.workload.Backlog;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** The share of one core that a job takes once it has caught up, and no more input comes. */
public record IdleTrial(double percentOfCore, long peakResidentBytes) {
  /** Runs the engine, or throws {@code WrongAnswerException}. */
  public static IdleTrial run(
      Workspace workspace, Broker broker, Engine engine, Backlog backlog, Phases phases)
      throws IOException {
    List<String> topics = broker.load(backlog);
    Answer answer = engine.answer(backlog);
    try (var trial = new Trial(workspace, broker, answer)) {
      EngineProcess process = trial.start(engine, backlog, topics);
      trial.readUntil(() -> answer.missing() == 0);
      trial.readFor(phases.warmUp());
      Duration age = process.age();
      Duration cpuTime = process.cpuTime();
      trial.readFor(phases.measured());
      double percent =
          100.0 * process.cpuTime().minus(cpuTime).toNanos() / process.age().minus(age).toNanos();
      var result = new IdleTrial(percent, process.peakResidentBytes());
      trial.finish();
      return result;
    }
  }
}
