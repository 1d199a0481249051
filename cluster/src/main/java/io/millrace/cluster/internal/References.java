package io.millrace.cluster.internal;

import io.millrace.engine.internal.lineage.DatasetNode;
import io.millrace.engine.internal.lineage.Gather;
import io.millrace.engine.internal.lineage.Shuffle;
import io.millrace.engine.internal.task.Shared;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.wire.Wire;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Notes what a task refers to, as it is serialized, so that it takes along only the handles that it
 * needs.
 */
final class References implements Consumer<Object> {
  /** Stands for a shuffle in a task that has no lineage. */
  record ShuffleId(long id) implements Serializable {}

  final Set<Long> shuffles = new HashSet<>();
  final Set<Long> broadcasts = new HashSet<>();

  /** Each comes before those that it is computed from. */
  final List<DatasetNode<?>> datasets = new ArrayList<>();

  @Override
  public void accept(Object part) {
    if (part instanceof Shuffle<?> shuffle) {
      shuffles.add(shuffle.id());
    } else if (part instanceof ShuffleId shuffle) {
      shuffles.add(shuffle.id);
    } else if (part instanceof Gather<?> gather) {
      broadcasts.add(gather.id());
    } else if (part instanceof Shared<?> shared) {
      broadcasts.add(shared.id());
    } else if (part instanceof DatasetNode<?> dataset) {
      datasets.add(dataset);
    }
  }

  List<DatasetNode<?>> persisted() {
    return datasets.stream().filter(each -> each.keeping().isPresent()).toList();
  }

  /**
   * Serializes a stage's task. If that cannot be done, it names the first step that is in the way.
   */
  byte[] encode(Stage<?> stage) {
    try {
      return Wire.encode(stage.task(), this);
    } catch (Wire.StuckException stuck) {
      for (int i = datasets.size() - 1; i >= 0; i--) {
        Wire.requireSendable(datasets.get(i), datasets.get(i).label());
      }
      throw stuck.refusalOf(stage.label().isEmpty() ? "a task" : stage.label());
    }
  }
}
