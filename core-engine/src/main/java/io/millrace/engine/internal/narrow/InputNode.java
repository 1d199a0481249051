package io.millrace.engine.internal.narrow;

import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.IterableNode;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.io.Input;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;

/** A bounded input, with a partition for each of its ranges. */
public record InputNode<T>(Input<T> input, List<Range> ranges) implements IterableNode<T> {
  @Override
  public int partitions() {
    return ranges.size();
  }

  @Override
  public List<Dependency> dependencies() {
    return List.of();
  }

  @Override
  public boolean isLocal() {
    return input.isLocal();
  }

  @Override
  public void compute(int partition, TaskContext context, Consumer<? super T> out) {
    read(partition, out);
  }

  @Override
  public Iterator<T> iterator(int partition, TaskContext context) {
    var feeder = new Feeder<T>(out -> read(partition, out));
    return feeder.elements(context.atEndOrSooner(feeder::stop));
  }

  private void read(int partition, Consumer<? super T> out) {
    try (RangeReader<T> reader = input.open()) {
      reader.read(ranges.get(partition), out::accept);
    }
  }
}
