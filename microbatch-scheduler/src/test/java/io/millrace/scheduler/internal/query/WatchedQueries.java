package io.millrace.scheduler.internal.query;

import io.millrace.engine.internal.local.ThreadBackend;
import io.millrace.engine.internal.task.Attempts;
import io.millrace.engine.internal.task.Cluster;
import io.millrace.engine.internal.task.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Lets a test act before each stage, and sees how much the partitions send for a query. */
final class WatchedQueries extends ThreadBackend {
  /** The bytes that each stage of reading has sent. */
  final List<Long> sent = new ArrayList<>();

  Runnable beforeReading = () -> {};
  Runnable beforeBatchWork = () -> {};
  private final boolean clustered;

  WatchedQueries(boolean clustered) {
    super(1);
    this.clustered = clustered;
  }

  @Override
  public Optional<Cluster> cluster() {
    return clustered ? Optional.of(new Cluster(1, 1 << 30)) : Optional.empty();
  }

  @Override
  public <R> Attempts<R> run(Stage<R> stage) {
    Object task = stage.task();
    if (task.getClass().getEnclosingClass() != ReadTasks.class) {
      beforeBatchWork.run();
    }
    if (!(task instanceof ReadTasks.Read || task instanceof ReadTasks.HoldAndRead)) {
      return super.run(stage);
    }
    beforeReading.run();
    Attempts<R> attempts = super.run(stage);
    sent.add(
        attempts.done().values().stream()
            .map(outcome -> ((ReadTasks.Reading) outcome.value()).kept())
            .mapToLong(kept -> kept == null ? 0 : kept.bytes())
            .sum());
    return attempts;
  }
}
