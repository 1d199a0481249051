package io.millrace.engine.internal.wide;

import io.millrace.Keyed;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.lineage.OneToOneNode;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.function.BiMapper;
import io.millrace.function.Mapper;
import java.util.function.Consumer;

/** Combines the values of each key before they are encoded. */
public record Combined<K, V, C>(
    Node<Keyed<K, V>> parent,
    Shape<K> keys,
    Shape<C> accumulators,
    Mapper<V, C> start,
    BiMapper<C, V, C> add,
    String site)
    implements OneToOneNode<Entry> {
  @Override
  public void compute(int partition, TaskContext context, Consumer<? super Entry> out) {
    var table = new CombineTable<>(this, out);
    try {
      parent.compute(partition, context, table);
    } catch (RuntimeException e) {
      // Values are combined a little after they come, so a reader would blame the wrong record.
      throw table.failure().orElse(e);
    }
    table.finish();
  }
}
