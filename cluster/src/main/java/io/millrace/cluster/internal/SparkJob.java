package io.millrace.cluster.internal;

import io.millrace.cluster.internal.executor.Scala;
import io.millrace.cluster.internal.executor.StageRdd;
import io.millrace.engine.internal.stage.StageScheduler;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.spark.SimpleFutureAction;
import org.apache.spark.SparkContext;
import scala.concurrent.ExecutionContext;
import scala.runtime.BoxedUnit;

/**
 * One run of some of a stage's tasks. Each returns its report, so one that fails stops no other.
 */
final class SparkJob {
  private final Map<Integer, byte[]> reports = new ConcurrentHashMap<>();
  private final CompletableFuture<Optional<Throwable>> ended = new CompletableFuture<>();
  private final SimpleFutureAction<Object> action;
  private volatile boolean cancelled;

  SparkJob(SparkContext spark, String label, StageRdd tasks) {
    Properties own = spark.getLocalProperties();
    spark.setLocalProperties((Properties) own.clone());
    try {
      spark.setLocalProperty("callSite.short", label.isEmpty() ? "Millrace" : label);
      spark.setLocalProperty("callSite.long", "");
      spark.setInterruptOnCancel(true);
      action =
          spark.submitJob(
              tasks,
              new StageRdd.OnlyElement(),
              Scala.seq(List.<Object>copyOf(StageScheduler.all(tasks.getNumPartitions()))),
              (index, report) -> {
                reports.put((Integer) index, report);
                return BoxedUnit.UNIT;
              },
              () -> true);
    } finally {
      spark.setLocalProperties(own);
    }
    action.onComplete(
        result ->
            ended.complete(
                result.isSuccess() ? Optional.empty() : Optional.of(result.failed().get())),
        ExecutionContext.fromExecutor(Runnable::run));
  }

  /**
   * Waits, even if interrupted, and returns why the job was given up, if it was. Spark would wait
   * for an executor for ever.
   */
  Optional<Throwable> awaitUndisturbed(BooleanSupplier isDeserted) {
    while (!ended.thenApply(unused -> true).completeOnTimeout(false, 1, TimeUnit.SECONDS).join()) {
      if (isDeserted.getAsBoolean()) {
        cancel();
        ended.join();
        return Optional.of(Roster.nobody());
      }
    }
    return ended.join();
  }

  /** Waits, and returns why Spark gave the job up, if it did. An interrupt cancels it. */
  Optional<Throwable> await() {
    try {
      ended.get();
    } catch (InterruptedException e) {
      cancel();
      Thread.currentThread().interrupt();
    } catch (ExecutionException e) {
      throw new AssertionError("It only ever completes normally", e);
    }
    if (cancelled) {
      throw new CancellationException("The job was cancelled.");
    }
    return ended.join();
  }

  void cancel() {
    cancelled = true;
    action.cancel();
  }

  Optional<byte[]> report(int index) {
    return Optional.ofNullable(reports.get(index));
  }
}
