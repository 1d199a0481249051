package io.millrace.engine.internal.narrow;

import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.IterableNode;
import io.millrace.engine.internal.lineage.OneToOneNode;
import io.millrace.engine.internal.lineage.Step;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.function.Mapper;
import io.millrace.internal.Iterators;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;

/** Applies a step that gives few results per element. Each partition may have a step of its own. */
public record Stepped<T, R>(
    IterableNode<T> parent, Mapper<Integer, Step<T, R>> steps, List<Dependency> needs)
    implements IterableNode<R>, OneToOneNode<R> {
  public static <T, R> Stepped<T, R> of(IterableNode<T> parent, Step<T, R> step) {
    return new Stepped<>(parent, partition -> step, List.of());
  }

  @Override
  public List<Dependency> dependencies() {
    return Dependency.on(parent, needs);
  }

  @Override
  public void compute(int partition, TaskContext context, Consumer<? super R> out) {
    parent.compute(partition, context, steps.apply(partition).open(context, out));
  }

  @Override
  public Iterator<R> iterator(int partition, TaskContext context) {
    var results = new ArrayDeque<R>();
    Consumer<T> step = steps.apply(partition).open(context, results::add);
    Iterator<T> source = parent.iterator(partition, context);
    return Iterators.untilNull(
        () -> {
          while (results.isEmpty() && source.hasNext()) {
            step.accept(source.next());
          }
          return results.poll();
        });
  }
}
