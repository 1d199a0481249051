package io.millrace.cluster.internal.executor;

import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.TaskContext;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The resources that partitions have on this executor, by the number of their stay. */
public final class Stays {
  private static final Map<Long, Resources> OPEN = new ConcurrentHashMap<>();

  /** The attempts that are running, with the number of their stay. Its lock guards it. */
  private static final IdentityHashMap<org.apache.spark.TaskContext, Long> PRESENT =
      new IdentityHashMap<>();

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

  /**
   * Lets an attempt use a stay, once those that Spark has killed there have ended. Spark reports a
   * job as failed without waiting for them, and closing RocksDB under one would crash the JVM.
   */
  static void enter(Seat.Stay stay, org.apache.spark.TaskContext attempt)
      throws InterruptedException {
    synchronized (PRESENT) {
      while (PRESENT.entrySet().stream()
          .anyMatch(each -> each.getValue() == stay.number() && each.getKey().isInterrupted())) {
        PRESENT.wait();
      }
      attempt.killTaskIfInterrupted();
      PRESENT.put(attempt, stay.number());
    }
  }

  static void leave(org.apache.spark.TaskContext attempt) {
    synchronized (PRESENT) {
      if (PRESENT.remove(attempt) != null) {
        PRESENT.notifyAll();
      }
    }
  }
}
