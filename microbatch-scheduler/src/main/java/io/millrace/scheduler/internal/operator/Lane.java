package io.millrace.scheduler.internal.operator;

import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.Shuffle;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.TaskContext;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The partitions of a stage's shuffle that go to one input of a state or exit, from {@code first}
 * on.
 */
public record Lane(Shuffle<?> shuffle, int first) implements Serializable {
  private static final class Fetched {
    final Map<Lane, List<Block>> byLane = new HashMap<>(4);
  }

  /**
   * Returns the task's blocks from each lane in turn, in the order of the tasks that wrote them,
   * which a replay repeats.
   */
  static <B extends Block> List<B> read(
      List<Lane> lanes, int partition, TaskContext context, Class<B> type) {
    var blocks = new ArrayList<B>();
    for (Lane lane : lanes) {
      lane.fetch(partition, context).forEach(block -> blocks.add(type.cast(block)));
    }
    return blocks;
  }

  /** Returns the blocks of the task's partition, and keeps them for the rest of the task. */
  List<Block> fetch(int partition, TaskContext context) {
    return context
        .local(Fetched.class, Fetched::new)
        .byLane
        .computeIfAbsent(this, unused -> shuffle.read(first + partition, context));
  }

  /** Returns what one task wrote to a lane of one partition. */
  Block blockOf(int task, TaskContext context) {
    return shuffle.read(first, task, context);
  }

  static List<Dependency> shufflesOf(List<Lane> lanes) {
    return lanes.stream().<Dependency>map(Lane::shuffle).toList();
  }
}
