package io.millrace.runner.internal.dashboard;

import io.millrace.connector.Lag;
import io.millrace.job.JobMetrics;
import io.millrace.job.JobMetrics.BatchPhase;
import io.millrace.job.JobMetrics.Stage;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Turns a job's totals into rates, and keeps them, so that a page opens on full charts. */
final class History {
  static final int KEPT_POINTS = 600;

  /** Stages show their pace over this many looks, which keeps the figures readable. */
  private static final int STAGE_LOOKS = 6;

  /**
   * What happened between two looks.
   *
   * @param serial counts the points from 1
   * @param batchMillis the mean for each phase; empty if there was no batch
   */
  record Point(
      long serial,
      long epochMillis,
      double readPerSecond,
      double writtenPerSecond,
      Optional<Long> lagRecords,
      Optional<Long> lagBytes,
      Map<BatchPhase, Double> batchMillis) {}

  /** The recent pace of a stage. {@code busy} is the share of the time in which it ran. */
  record Pace(int stage, double rowsPerSecond, double millisPerBatch, double busy) {}

  private record Look(long nanos, JobMetrics metrics) {}

  private final Deque<Look> looks = new ArrayDeque<>();
  private final Deque<Point> points = new ArrayDeque<>();
  private long serial;

  synchronized void add(long epochMillis, long nanos, JobMetrics metrics) {
    var look = new Look(nanos, metrics);
    if (!looks.isEmpty()) {
      keep(points, pointBetween(looks.getLast(), look, epochMillis), KEPT_POINTS);
    }
    keep(looks, look, STAGE_LOOKS);
  }

  synchronized List<Point> pointsAfter(long known) {
    return points.stream().filter(point -> point.serial > known).toList();
  }

  synchronized List<Pace> paces() {
    return looks.size() < 2 ? List.of() : pacesBetween(looks.getFirst(), looks.getLast());
  }

  private Point pointBetween(Look from, Look to, long epochMillis) {
    long batches = to.metrics.batches() - from.metrics.batches();
    var batchMillis = new EnumMap<BatchPhase, Double>(BatchPhase.class);
    if (batches > 0) {
      to.metrics
          .time()
          .forEach(
              (phase, time) -> {
                Duration spent = time.minus(from.metrics.time().getOrDefault(phase, Duration.ZERO));
                batchMillis.put(phase, spent.toNanos() / 1e6 / batches);
              });
    }
    double seconds = (to.nanos - from.nanos) / 1e9;
    return new Point(
        ++serial,
        epochMillis,
        (rows(to, Stage.Kind.SOURCE) - rows(from, Stage.Kind.SOURCE)) / seconds,
        (rows(to, Stage.Kind.SINK) - rows(from, Stage.Kind.SINK)) / seconds,
        lag(to, Lag.Unit.RECORDS),
        lag(to, Lag.Unit.BYTES),
        batchMillis);
  }

  private static List<Pace> pacesBetween(Look from, Look to) {
    double nanos = (double) (to.nanos - from.nanos);
    long batches = Math.max(1, to.metrics.batches() - from.metrics.batches());
    var paces = new ArrayList<Pace>();
    for (int i = 0; i < to.metrics.stages().size(); i++) {
      Stage before = from.metrics.stages().get(i);
      Stage after = to.metrics.stages().get(i);
      long spent = after.time().minus(before.time()).toNanos();
      double rate = (after.rows() - before.rows()) * 1e9 / nanos;
      paces.add(new Pace(after.id(), rate, spent / 1e6 / batches, Math.min(1, spent / nanos)));
    }
    return paces;
  }

  private static long rows(Look look, Stage.Kind kind) {
    return look.metrics.stages().stream()
        .filter(stage -> stage.kind() == kind)
        .mapToLong(Stage::rows)
        .sum();
  }

  private static Optional<Long> lag(Look look, Lag.Unit unit) {
    return look.metrics.lag().stream()
        .filter(lag -> lag.unit() == unit)
        .map(JobMetrics.PartitionLag::amount)
        .reduce(Long::sum);
  }

  private static <T> void keep(Deque<T> recent, T newest, int most) {
    recent.addLast(newest);
    if (recent.size() > most) {
      recent.removeFirst();
    }
  }
}
