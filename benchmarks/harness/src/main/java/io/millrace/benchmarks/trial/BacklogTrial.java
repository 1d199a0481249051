package io.millrace.benchmarks.trial;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.workload.Answer;
import io.millrace.benchmarks.workload.Backlog;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/**
 * The time from an engine's start until a read-committed consumer holds every right row of a
 * backlog, or else until it was stopped unfinished.
 */
public record BacklogTrial(double seconds, long peakResidentBytes, boolean finished) {
  /** The longest that a trial may be given. */
  public static final Duration LONGEST = Duration.ofMinutes(10);

  /** Runs the engine for at most so long, or throws {@code WrongAnswerException}. */
  public static BacklogTrial run(
      Workspace workspace, Broker broker, Engine engine, Backlog backlog, Duration limit)
      throws IOException {
    List<String> topics = broker.load(backlog);
    Answer answer = engine.answer(backlog);
    try (var trial = new Trial(workspace, broker, answer)) {
      EngineProcess process = trial.start(engine, backlog, topics);
      trial.readUntil(() -> answer.missing() == 0 || process.age().compareTo(limit) > 0);
      var result =
          new BacklogTrial(
              process.age().toNanos() / 1e9, process.peakResidentBytes(), answer.missing() == 0);
      trial.finish();
      return result;
    }
  }
}
