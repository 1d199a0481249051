package io.millrace.engine;

import io.millrace.MillraceException;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.internal.Facade;
import io.millrace.internal.Facades;
import java.nio.file.Path;
import java.util.function.Consumer;

/** How to run an engine. It is immutable: each method returns a changed copy. */
public final class EngineOptions extends Facade<EngineSettings> {
  private static final long serialVersionUID = 1;

  private EngineOptions(EngineSettings settings) {
    super(settings);
  }

  /** Returns the options in which nothing is set. Each method states its default. */
  public static EngineOptions defaults() {
    return new EngineOptions(new EngineSettings());
  }

  /**
   * Sets how many tasks of a job run at once. The default is the number of processors, at most one
   * per 48 MiB of heap.
   */
  public EngineOptions parallelism(int tasks) {
    requireAtLeast(1, tasks, "The parallelism");
    return with(settings -> settings.threads = tasks);
  }

  /**
   * Sets the memory for sorting and for shuffle output, beyond which both spill: a third of the
   * heap by default.
   */
  public EngineOptions workingMemory(long bytes) {
    requireAtLeast(1, bytes, "The working memory");
    return with(settings -> settings.workingBytes = bytes);
  }

  /**
   * Sets the memory for persisted partitions, on and off the heap together: a quarter of the heap
   * by default.
   */
  public EngineOptions cacheMemory(long bytes) {
    requireAtLeast(0, bytes, "The cache memory");
    return with(settings -> settings.cacheBytes = bytes);
  }

  /**
   * Sets the estimated size past which a collected or broadcast dataset is refused: a quarter of
   * the heap by default.
   */
  public EngineOptions maxResultBytes(long bytes) {
    requireAtLeast(1, bytes, "The largest result");
    return with(settings -> settings.resultBytes = bytes);
  }

  /** Sets how often a failing task is run before its job fails: 4 by default. */
  public EngineOptions attempts(int attempts) {
    requireAtLeast(1, attempts, "The number of attempts");
    return with(settings -> settings.attempts = attempts);
  }

  /**
   * Gives a task that takes twice the median of its stage a second attempt. Tasks that save or have
   * effects never get one.
   */
  public EngineOptions speculation() {
    return with(settings -> settings.speculation = true);
  }

  /** Sets where data spills to. The default is the system's temporary directory. */
  public EngineOptions scratchDirectory(Path directory) {
    return with(settings -> settings.scratch = directory);
  }

  /** Sets where datasets are checkpointed. There is no default. */
  public EngineOptions checkpointDirectory(Path directory) {
    return with(settings -> settings.checkpoints = directory);
  }

  private EngineOptions with(Consumer<EngineSettings> change) {
    EngineSettings copy = Facades.open(this).copy();
    change.accept(copy);
    return new EngineOptions(copy);
  }

  static void requireAtLeast(long least, long value, String what) {
    if (value < least) {
      throw new MillraceException(what + " is " + value + ", but must be at least " + least + ".");
    }
  }
}
