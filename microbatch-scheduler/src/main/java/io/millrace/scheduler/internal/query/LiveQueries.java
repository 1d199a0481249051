package io.millrace.scheduler.internal.query;

import io.millrace.job.StateQuery;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.batch.StatePartitions;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.state.internal.KeyChoice;
import io.millrace.stream.internal.Operation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The queries on all states of one run of a job. Any thread may use it. */
public final class LiveQueries {
  final Inquiries inquiries;

  /** A scan that the writer has to detach holds a copy of cached rows, so there are few. */
  final Allowance scans = new Allowance(2, "scans", Duration.ofSeconds(10));

  final Allowance feeds = new Allowance(32, "feeds of changes", Duration.ZERO);

  private @Nullable List<StateQuery<Object, Object>> known;

  public LiveQueries(
      JobContext job, StatePartitions state, Supplier<Progress> committed, Runnable requireReady) {
    inquiries = new Inquiries(job, state, committed, requireReady);
  }

  public synchronized List<StateQuery<Object, Object>> all() {
    if (known == null) {
      known = List.copyOf(find());
    }
    return known;
  }

  private List<StateQuery<Object, Object>> find() {
    JobContext job = inquiries.job;
    var all = new ArrayList<StateQuery<Object, Object>>();
    for (int id : job.plan().idsOf(Operation.Stateful.class)) {
      Operation.Stateful operation = job.plan().get(id, Operation.Stateful.class);
      for (StateOperator.View view : job.operators().get(id).views()) {
        all.add(
            new StateQueries(this, operation, view, KeyChoice.ALL, Lookup.Starts.ALL, List.of()));
      }
    }
    return all;
  }
}
