package io.millrace.cluster.internal.executor;

import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.TaskContext;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The resources that partitions have on this executor, by the number of their stay. */
public final class Stays {
  private static final Map<Long, Resources> OPEN = new ConcurrentHashMap<>();

  /** Closes the resources of the stay that it is run at. */
  public record End() implements Action {
    @Override
    public void perform(TaskContext context) {
      Resources resources = context.resources();
      OPEN.values().remove(resources);
      resources.close();
    }
  }

  private Stays() {}

  static Resources of(Seat.Stay stay) {
    return OPEN.computeIfAbsent(stay.number(), unused -> new Resources());
  }
}
