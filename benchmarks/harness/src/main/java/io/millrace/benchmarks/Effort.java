package io.millrace.benchmarks;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.trial.BacklogTrial;
import io.millrace.benchmarks.trial.Phases;
import io.millrace.benchmarks.workload.Backlog;
import java.time.Duration;

/** How much machine time to spend: rounds, shares of the full sizes and times, and patience. */
record Effort(int rounds, double scale, double timeScale, Duration peerLimit) {
  int events(int fullSize) {
    return (int) Math.max(Backlog.TOKEN_SIZE, Math.round(fullSize * scale));
  }

  Phases phases() {
    return Phases.scaledBy(timeScale);
  }

  Duration limit(Engine engine) {
    return engine.role() == Engine.Role.PEER ? peerLimit : BacklogTrial.LONGEST;
  }
}
