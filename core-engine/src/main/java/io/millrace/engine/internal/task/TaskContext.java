package io.millrace.engine.internal.task;

import io.millrace.MillraceException;
import io.millrace.engine.internal.tally.Receipt;
import io.millrace.engine.internal.tally.Tallies;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One attempt at a task, and its view of the world. It belongs to the task's thread, but any may
 * cancel it.
 */
public final class TaskContext {
  private static final ThreadLocal<TaskContext> CURRENT = new ThreadLocal<>();

  private final Worker worker;
  private final int partition;
  private final long owner;
  private final Figures figures = new Figures();
  private final List<Receipt> receipts = new ArrayList<>();
  private final Map<Class<?>, Object> locals = new HashMap<>();
  private final Deque<Consumer<Boolean>> endings = new ArrayDeque<>();
  private Tallies tallies = new Tallies();
  private volatile boolean cancelled;

  public TaskContext(Worker worker, int partition, long owner) {
    this.worker = worker;
    this.partition = partition;
    this.owner = owner;
  }

  /** Runs the task on this thread. */
  public <R> Outcome<R> run(Task<R> task) {
    long started = System.nanoTime();
    Tallies own = tallies;
    boolean succeeded = false;
    try {
      R value = call(task);
      succeeded = true;
      return new Outcome<>(value, own, receipts, figures);
    } finally {
      while (!endings.isEmpty()) {
        endings.pop().accept(succeeded);
      }
      figures.nanos = System.nanoTime() - started;
    }
  }

  /** Does part of the task on this thread, while the task's own waits. */
  <R> R call(Task<R> part) {
    TaskContext outer = CURRENT.get();
    CURRENT.set(this);
    try {
      return part.run(this);
    } finally {
      CURRENT.set(outer);
    }
  }

  /** Returns the context of this thread's task, for shared variables inside users' functions. */
  public static TaskContext current() {
    TaskContext context = CURRENT.get();
    if (context == null) {
      throw new MillraceException(
          "This can only be called from a function that Millrace is running.");
    }
    return context;
  }

  /** Says whether this thread is running a task. */
  public static boolean isRunning() {
    return CURRENT.get() != null;
  }

  public int partition() {
    return partition;
  }

  public Worker worker() {
    return worker;
  }

  public Resources resources() {
    return worker.resources(owner);
  }

  public Figures figures() {
    return figures;
  }

  /** Returns where additions to accumulators go just now. They count only if the task succeeds. */
  public Tallies tallies() {
    return tallies;
  }

  /** Sends further additions elsewhere, and returns where they went until now. */
  public Tallies tallyIn(Tallies next) {
    Tallies before = tallies;
    tallies = next;
    return before;
  }

  /**
   * Returns the receipts of the partitions that this task has computed to their ends; add to it.
   */
  public List<Receipt> receipts() {
    return receipts;
  }

  /** Returns the one instance of a class that this task's fused steps share. */
  public <T> T local(Class<T> type, Supplier<T> create) {
    return type.cast(locals.computeIfAbsent(type, unused -> create.get()));
  }

  /** Frees something when the task ends. The action must not throw. */
  public void atEnd(Runnable action) {
    whenEnded(succeeded -> action.run());
  }

  /**
   * Is {@link #atEnd} for what one partition holds, since a task may read thousands. Running the
   * result frees it sooner, and lets go of it.
   */
  public Runnable atEndOrSooner(Runnable action) {
    Consumer<Boolean> ending = succeeded -> action.run();
    endings.push(ending);
    return () -> {
      if (endings.remove(ending)) {
        action.run();
      }
    };
  }

  /** Is {@link #atEnd} for an action that is told whether the task succeeded. */
  public void whenEnded(Consumer<Boolean> action) {
    endings.push(action);
  }

  public void atFailure(Runnable action) {
    whenEnded(
        succeeded -> {
          if (!succeeded) {
            action.run();
          }
        });
  }

  public void cancel() {
    cancelled = true;
  }

  public void throwIfCancelled() {
    if (cancelled) {
      throw new CancellationException("The task was cancelled.");
    }
  }
}
