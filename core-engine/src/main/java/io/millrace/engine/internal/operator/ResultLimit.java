package io.millrace.engine.internal.operator;

import io.millrace.MillraceException;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.page.HeapSize;
import io.millrace.engine.internal.task.TaskContext;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Stops the tasks of one job once what they hold for the driver is too large, before it fills the
 * heap. Tasks on a cluster do not see each other, so the driver also adds up what they return.
 */
record ResultLimit(long id, long bytes) implements Serializable {
  private static final int STEP_BYTES = 4 << 10;

  /** A task's result, and the memory that its elements take. */
  record Metered<R>(R result, long bytes) implements Serializable {}

  /** What each partition holds. A second attempt takes the place of the first. */
  private static final class Held implements AutoCloseable {
    private final Map<Integer, Long> byPartition = new HashMap<>();
    private long total;

    synchronized long raise(int partition, long bytes) {
      long before = byPartition.getOrDefault(partition, 0L);
      byPartition.put(partition, Math.max(before, bytes));
      total += Math.max(0, bytes - before);
      return total;
    }

    @Override
    public void close() {}
  }

  /** Passes a partition to something that keeps it, and returns the memory that takes. */
  <T> long pass(Node<T> source, TaskContext context, Consumer<? super T> keeper) {
    Held held = context.worker().resources(id).get(Held.class, Held::new);
    var meter =
        new Consumer<T>() {
          long own;
          private long reported;

          @Override
          public void accept(T element) {
            own += HeapSize.held(element);
            if (own - reported >= Math.min(STEP_BYTES, bytes / 64)) {
              reported = own;
              if (held.raise(context.partition(), own) > bytes) {
                throw exceeded();
              }
            }
            keeper.accept(element);
          }
        };
    source.compute(context.partition(), context, meter);
    return meter.own;
  }

  <R> List<R> results(List<Metered<R>> parts, String label) {
    if (parts.stream().mapToLong(Metered::bytes).sum() > bytes) {
      throw MillraceException.because(label + " failed", exceeded());
    }
    return parts.stream().map(Metered::result).toList();
  }

  private MillraceException exceeded() {
    return new MillraceException(
        "the result needs more than "
            + bytes
            + " bytes of memory. Use save, take or a shuffled join instead, or raise EngineOptions.maxResultBytes.");
  }
}
