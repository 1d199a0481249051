package io.millrace.engine.internal.task;

import static java.util.Objects.requireNonNull;

import io.millrace.internal.Unchecked;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;

/**
 * Runs a task whose fused steps nest too deeply for an ordinary stack, on a thread with a large
 * one.
 */
public record DeepTask<R>(Task<R> task, int depth) implements Task<R> {
  private static final int SAFE_DEPTH = 100;
  private static final long BYTES_PER_STEP = 16 << 10;

  public static <R> Task<R> ifNeeded(Task<R> task, int depth) {
    return depth <= SAFE_DEPTH ? task : new DeepTask<>(task, depth);
  }

  @Override
  public R run(TaskContext context) {
    return withStackFor(depth, () -> context.call(task));
  }

  /** Does something that recurses through that many steps, such as running or serializing them. */
  public static <T> T withStackFor(int depth, Supplier<T> recursion) {
    if (depth <= SAFE_DEPTH) {
      return recursion.get();
    }
    var work = new FutureTask<>(recursion::get);
    var thread = new Thread(null, work, "millrace-deep-task", (1 << 20) + depth * BYTES_PER_STEP);
    thread.setDaemon(true);
    thread.start();
    while (true) {
      try {
        return work.get();
      } catch (InterruptedException cancelled) {
        thread.interrupt();
      } catch (ExecutionException e) {
        throw Unchecked.rethrown(requireNonNull(e.getCause()));
      }
    }
  }
}
