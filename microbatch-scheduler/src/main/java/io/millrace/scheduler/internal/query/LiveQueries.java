package io.millrace.scheduler.internal.query;

import io.millrace.job.StateQuery;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.batch.StatePartitions;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.stream.internal.Operation;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The queries on all states of one run of a job. Any thread may use it. */
public final class LiveQueries {
  private final List<StateQuery<Object, Object>> all = new ArrayList<>();

  public LiveQueries(
      JobContext job, StatePartitions state, Supplier<Progress> committed, Runnable requireReady) {
    for (int id : job.plan().idsOf(Operation.Stateful.class)) {
      Operation.Stateful operation = job.plan().get(id, Operation.Stateful.class);
      for (StateOperator.View view : job.operators().get(id).views()) {
        all.add(new StateQueries(job, state, committed, requireReady, operation, view));
      }
    }
  }

  public List<StateQuery<Object, Object>> all() {
    return List.copyOf(all);
  }
}
