package io.millrace.engine.internal.lineage;

import io.millrace.engine.internal.task.TaskContext;
import java.util.function.Consumer;

/** The result of applying a narrow step to each element of a parent. */
public record StepNode<T, R>(Node<T> parent, Step<T, R> step) implements OneToOneNode<R> {
  @Override
  public void compute(int partition, TaskContext context, Consumer<? super R> out) {
    parent.compute(partition, context, step.open(context, out));
  }
}
