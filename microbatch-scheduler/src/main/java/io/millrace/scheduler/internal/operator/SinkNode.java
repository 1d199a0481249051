package io.millrace.scheduler.internal.operator;

import io.millrace.bytes.ByteReader;
import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.task.TaskContext;
import java.util.List;
import java.util.function.Consumer;

/**
 * A batch's encoded output for one sink, block by block, with a partition for each of its writers.
 */
public record SinkNode(List<Lane> inputs, int partitions, boolean isLocal)
    implements Node<ByteReader> {
  @Override
  public List<Dependency> dependencies() {
    return Lane.shufflesOf(inputs);
  }

  @Override
  public void compute(int slot, TaskContext context, Consumer<? super ByteReader> out) {
    for (Lane lane : inputs) {
      for (int task = slot; task < lane.shuffle().writers(); task += partitions) {
        var block = (SinkEncoder.Encoded) lane.blockOf(task, context);
        if (block.length() > 0) {
          out.accept(new ByteReader(block.bytes()).reset(block.bytes(), 0, block.length()));
        }
      }
    }
  }
}
