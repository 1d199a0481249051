package io.millrace.benchmarks.trial;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.workload.RunningCounts;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * The time from an event's scheduled sending until a read-committed consumer sees a count that
 * covers it. A late sender thus adds to the latency, and cannot hide a stall.
 */
public record LatencyTrial(double p50Millis, double p99Millis, long peakResidentBytes) {
  private static final long TICK_NANOS = Duration.ofMillis(1).toNanos();

  /**
   * Events sent ahead of the schedule, which begins when their counts show that the engine is up.
   */
  private static final int PROBES = RunningCounts.CUSTOMERS;

  /** Runs the engine, or throws {@link WrongAnswerException}. */
  public static LatencyTrial run(Workspace workspace, Broker broker, Engine engine, Phases phases)
      throws IOException, InterruptedException {
    int firstMeasured = PROBES + eventsIn(phases.warmUp());
    int events = firstMeasured + eventsIn(phases.measured());
    var counts = new RunningCounts(events);
    String input = broker.newTopic("orders");
    try (var trial = new Trial(workspace, broker, counts);
        var feed = new Feed(broker.bootstrap(), Map.of("linger.ms", 1))) {
      for (int index = 0; index < PROBES; index++) {
        feed.send(counts.nextEvent(input));
      }
      feed.flush();
      EngineProcess process = trial.startRunningCount(engine, input);
      trial.readUntil(() -> counts.covered() == PROBES);

      long startNanos = System.nanoTime();
      var sender =
          new FutureTask<>(
              () -> {
                for (int index = PROBES; index < events; index++) {
                  while (System.nanoTime() - dueNanos(startNanos, index) < 0) {
                    LockSupport.parkNanos(TICK_NANOS);
                  }
                  feed.send(counts.nextEvent(input));
                }
                feed.flush();
                return events;
              });
      new Thread(sender, "sender").start();
      trial.readUntil(() -> counts.missing() == 0 || sender.isDone());
      sender.get();
      trial.readUntil(() -> counts.missing() == 0);
      long peakResidentBytes = process.peakResidentBytes();
      trial.finish();

      long[] nanos =
          IntStream.range(firstMeasured, events)
              .mapToLong(index -> counts.coveredAtNanos(index) - dueNanos(startNanos, index))
              .sorted()
              .toArray();
      return new LatencyTrial(
          percentileMillis(nanos, 0.5), percentileMillis(nanos, 0.99), peakResidentBytes);
    } catch (ExecutionException e) {
      throw new IOException("Cannot send the orders: " + e.getMessage(), e);
    }
  }

  private static int eventsIn(Duration time) {
    return Math.toIntExact(Math.max(1, time.toNanos() / RunningCounts.NANOS_BETWEEN_EVENTS));
  }

  private static long dueNanos(long startNanos, int index) {
    return startNanos + (index - PROBES) * RunningCounts.NANOS_BETWEEN_EVENTS;
  }

  private static double percentileMillis(long[] sortedNanos, double fraction) {
    return sortedNanos[(int) Math.ceil(fraction * sortedNanos.length) - 1] / 1e6;
  }
}
