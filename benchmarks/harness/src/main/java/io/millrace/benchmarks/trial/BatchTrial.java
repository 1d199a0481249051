package io.millrace.benchmarks.trial;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.workload.RunningCounts;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * The fixed cost of a batch: the median time from sending one order to an idle {@code
 * running-count} until its count is committed.
 */
public record BatchTrial(double medianMillis, long peakResidentBytes) {
  /** Lets a batch's last work end, so that the next one is not charged for it. */
  private static final Duration PAUSE = Duration.ofMillis(20);

  /** Runs the engine, or throws {@code WrongAnswerException}. */
  public static BatchTrial run(Workspace workspace, Broker broker, Engine engine, Phases phases)
      throws IOException, InterruptedException {
    long most = phases.warmUp().plus(phases.measured()).dividedBy(PAUSE) + 5;
    var counts = new RunningCounts(Math.toIntExact(most));
    String input = broker.newTopic("orders");
    try (var trial = new Trial(workspace, broker, counts);
        var feed = new Feed(broker.bootstrap(), Map.of("linger.ms", 0))) {
      EngineProcess process = trial.startRunningCount(engine, input);
      var sender = new Sender(trial, feed, counts, input);
      sender.roundTrips(Duration.ZERO);
      sender.roundTrips(phases.warmUp());
      List<Long> nanos = sender.roundTrips(phases.measured());
      Collections.sort(nanos);
      var result = new BatchTrial(nanos.get(nanos.size() / 2) / 1e6, process.peakResidentBytes());
      trial.finish();
      return result;
    }
  }

  private record Sender(Trial trial, Feed feed, RunningCounts counts, String input) {
    /** Returns the nanoseconds of each round trip in the period, and makes one at least. */
    List<Long> roundTrips(Duration period) throws IOException, InterruptedException {
      var nanos = new ArrayList<Long>();
      long endNanos = System.nanoTime() + period.toNanos();
      do {
        int index = counts.covered();
        long sentNanos = System.nanoTime();
        feed.send(counts.nextEvent(input));
        feed.flush();
        trial.readUntil(() -> counts.covered() > index);
        nanos.add(counts.coveredAtNanos(index) - sentNanos);
        Thread.sleep(PAUSE.toMillis());
      } while (System.nanoTime() - endNanos < 0);
      return nanos;
    }
  }
}
