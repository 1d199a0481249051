package io.millrace.engine.internal.narrow;

import io.millrace.engine.internal.lineage.IterableNode;
import io.millrace.engine.internal.lineage.OneToOneNode;
import io.millrace.engine.internal.lineage.Step;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.function.BiMapper;
import io.millrace.internal.Iterators;
import java.util.Iterator;

/** Passes each partition through a function from iterator to iterator. */
public record PartitionMapped<T, R>(
    IterableNode<T> parent, BiMapper<Integer, Iterator<T>, Iterator<R>> mapper, String site)
    implements IterableNode<R>, OneToOneNode<R> {
  @Override
  public Iterator<R> iterator(int partition, TaskContext context) {
    Iterator<R> results =
        Step.present(mapper.apply(partition, parent.iterator(partition, context)), site);
    if (results instanceof AutoCloseable held) {
      context.atEnd(() -> Resources.closeQuietly(held));
    }
    return Iterators.map(results, each -> Step.present(each, site));
  }
}
