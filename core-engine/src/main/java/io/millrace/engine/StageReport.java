package io.millrace.engine;

import io.millrace.engine.internal.stage.StageSummary;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * A stage that has ended.
 *
 * <p>Millrace makes it and the records in it, and may add components to any of them.
 *
 * @param name the operator or action that the stage feeds, with its source line
 * @param skipped whether an earlier job's output was used, so that no task ran
 * @param tasks the attempt that counted, for each partition that was run
 */
public record StageReport(
    String name, boolean skipped, List<TaskReport> tasks, int failedAttempts, Duration time) {
  /**
   * One task.
   *
   * @param rowsRead from sources, caches and shuffles
   * @param rowsWritten to a shuffle, after combining, or to the action
   * @param spilledBytes what it wrote to the scratch directory
   */
  public record TaskReport(
      int partition,
      long rowsRead,
      long rowsWritten,
      long shuffleBytesRead,
      long shuffleBytesWritten,
      long spilledBytes,
      Duration time) {}

  /** Adds up one figure over the tasks, as in {@code total(TaskReport::spilledBytes)}. */
  public long total(ToLongFunction<TaskReport> figure) {
    return tasks.stream().mapToLong(figure).sum();
  }

  static StageReport of(StageSummary summary) {
    var tasks = new ArrayList<TaskReport>();
    summary
        .tasks()
        .forEach(
            (partition, each) ->
                tasks.add(
                    new TaskReport(
                        partition,
                        each.rowsRead,
                        each.rowsWritten,
                        each.shuffleBytesRead,
                        each.shuffleBytesWritten,
                        each.spilledBytes,
                        Duration.ofNanos(each.nanos))));
    return new StageReport(
        summary.label(),
        summary.skipped(),
        List.copyOf(tasks),
        summary.failedAttempts(),
        Duration.ofNanos(summary.nanos()));
  }
}
