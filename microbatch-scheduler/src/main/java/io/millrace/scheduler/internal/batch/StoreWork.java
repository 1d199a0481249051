package io.millrace.scheduler.internal.batch;

import io.millrace.engine.internal.stage.Retry;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.Action;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * Work on the state stores that can go on after some of them were rebuilt as they were before it.
 */
interface StoreWork {
  /** Does what is left of the work. */
  void resume();

  /** Returns the partitions that cannot go on: their task failed, or what it made is gone. */
  Set<Integer> spoiled();

  /** Notes that the work must be done on these partitions from its start. */
  void restart(List<Integer> rebuilt);

  /** One action on every store. */
  final class OnEach implements StoreWork {
    private final StageScheduler engine;
    private final Action action;
    private final SortedSet<Integer> waiting;
    private final Set<Integer> spoiled = new HashSet<>();

    OnEach(StageScheduler engine, List<Integer> partitions, Action action) {
      this.engine = engine;
      this.action = action;
      waiting = new TreeSet<>(partitions);
    }

    @Override
    public void resume() {
      engine.runOn(
          List.copyOf(waiting),
          action,
          (failed, done) -> {
            waiting.removeAll(done);
            spoiled.addAll(failed.keySet());
            Retry.NEVER.prepare(failed, done);
          });
    }

    @Override
    public Set<Integer> spoiled() {
      return spoiled;
    }

    @Override
    public void restart(List<Integer> rebuilt) {
      spoiled.clear();
      waiting.addAll(rebuilt);
    }
  }
}
