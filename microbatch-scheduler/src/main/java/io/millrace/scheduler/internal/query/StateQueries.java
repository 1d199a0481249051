package io.millrace.scheduler.internal.query;

import io.millrace.MillraceException;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.job.Answer;
import io.millrace.job.NotReadyException;
import io.millrace.job.StateQuery;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.batch.StatePartitions;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.stream.internal.Operation;
import java.lang.reflect.Type;
import java.util.Optional;
import java.util.function.Supplier;

/** Answers queries on one state from whichever batch is committed. */
record StateQueries(
    JobContext job,
    StatePartitions state,
    Supplier<Progress> committed,
    Runnable requireReady,
    Operation.Stateful operation,
    StateOperator.View view)
    implements StateQuery<Object, Object> {
  private static final int ATTEMPTS = 100;

  @Override
  public String name() {
    return view.name();
  }

  @Override
  public Type keyType() {
    return operation.sides().get(0).keyType();
  }

  @Override
  public Optional<String> window() {
    return Optional.of(view.window()).filter(window -> !window.isEmpty());
  }

  /**
   * A store keeps only the last few batches readable, so a read that was overtaken tries a newer
   * one.
   */
  @Override
  public Answer<Object> get(Object key) {
    int hash = new EncodedKey().set(view.keys(), key).hash();
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      requireReady.run();
      Progress progress = committed.get();
      KeyGroups placement = state.placement();
      var lookup =
          new Lookup(
              view.reader(),
              view.keys(),
              key,
              progress.batch(),
              progress.watermarkOf(operation.name()),
              progress.clockMillis());
      try {
        Optional<Answer<Object>> answer =
            job.engine().runOn(placement.partitionOf(placement.groupOf(hash)), lookup);
        if (answer.isPresent()) {
          return answer.get();
        }
      } catch (MillraceException e) {
        requireReady.run();
        throw e;
      }
    }
    throw new NotReadyException(
        "Job '" + job.plan().name() + "' is restoring the partition of that key.");
  }
}
