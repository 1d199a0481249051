package io.millrace.engine.internal.lineage;

import java.util.List;

/** A node that computes each partition from its parent's of the same number, in the same task. */
public interface OneToOneNode<T> extends Node<T> {
  Node<?> parent();

  @Override
  default int partitions() {
    return parent().partitions();
  }

  @Override
  default List<Dependency> dependencies() {
    return List.of(new Dependency.Narrow(parent()));
  }
}
