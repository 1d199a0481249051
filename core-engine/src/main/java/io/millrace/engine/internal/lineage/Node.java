package io.millrace.engine.internal.lineage;

import io.millrace.engine.internal.task.TaskContext;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;

/**
 * A partitioned collection, described by how to compute it. A node pushes its elements to a
 * consumer, so a chain of narrow nodes runs as one loop with no collection in between.
 */
public interface Node<T> extends Serializable {

  /** Stands where a stage reads nothing. */
  record Nothing() implements Node<Object> {
    @Override
    public int partitions() {
      return 0;
    }

    @Override
    public List<Dependency> dependencies() {
      return List.of();
    }

    @Override
    public void compute(int partition, TaskContext context, Consumer<? super Object> out) {}
  }

  /** Brings the stage that computes another node to the driver's machine. */
  record Local<T>(Node<T> parent) implements OneToOneNode<T> {
    @Override
    public void compute(int partition, TaskContext context, Consumer<? super T> out) {
      parent.compute(partition, context, out);
    }

    @Override
    public boolean isLocal() {
      return true;
    }
  }

  int partitions();

  List<Dependency> dependencies();

  /** Computes a partition. The same partition always gives the same elements. */
  void compute(int partition, TaskContext context, Consumer<? super T> out);

  /** Returns how many nodes one task may have to pass through to compute this one. */
  default int depth() {
    int deepest = 0;
    for (Dependency dependency : dependencies()) {
      if (dependency instanceof Dependency.Narrow narrow) {
        deepest = Math.max(deepest, narrow.parent().depth());
      }
    }
    return deepest + 1;
  }

  /** Says whether it needs something that only the driver's machine has. */
  default boolean isLocal() {
    return false;
  }
}
