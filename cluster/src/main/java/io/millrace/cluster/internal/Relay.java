package io.millrace.cluster.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.engine.internal.local.ForwardingWorker;
import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Attempts;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.Outcome;
import io.millrace.engine.internal.task.Shared;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.Task;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.engine.internal.task.Worker;
import io.millrace.engine.internal.wire.Wire;
import io.millrace.internal.Unchecked;
import java.util.List;
import java.util.Optional;

/**
 * The worker of tasks that run in the driver. Their blocks get into and out of Spark's shuffle by a
 * task of their own.
 */
final class Relay extends ForwardingWorker {
  private final Backend cluster;
  private final Shuffles shuffles;

  Relay(Worker inner, Backend cluster, Shuffles shuffles) {
    super(inner);
    this.cluster = cluster;
    this.shuffles = shuffles;
  }

  private record Write(long shuffleId, Shared<byte[]> blocks) implements Action {
    @Override
    public void perform(TaskContext context) {
      context
          .worker()
          .writeShuffle(shuffleId, context.partition(), Wire.decode(blocks.value(context)));
    }
  }

  private record Read(References.ShuffleId shuffle, int firstWriter, int endWriter)
      implements Task<byte[]> {
    @Override
    public byte[] run(TaskContext context) {
      return Wire.encode(
          context.worker().readShuffle(shuffle.id(), context.partition(), firstWriter, endWriter));
    }
  }

  @Override
  public void writeShuffle(long shuffleId, int writer, List<Block> blocks) {
    Shared<byte[]> encoded = Shared.broadcast(cluster, Wire.encode(blocks));
    try {
      run(new Write(shuffleId, encoded), writer, shuffles.written(shuffleId));
    } finally {
      cluster.release(encoded.id());
      blocks.forEach(Block::release);
    }
  }

  @Override
  public List<Block> readShuffle(long shuffleId, int partition, int firstWriter, int endWriter) {
    List<Block> blocks =
        Wire.decode(
            run(
                new Read(new References.ShuffleId(shuffleId), firstWriter, endWriter),
                partition,
                Optional.empty()));
    TaskContext.current().atEnd(() -> blocks.forEach(Block::release));
    return blocks;
  }

  private <R> R run(Task<R> task, int partition, Optional<Stage.Written> writes) {
    Attempts<R> attempts =
        cluster.run(
            new Stage<>(
                "relay for the driver",
                task,
                List.of(partition),
                writes,
                Stage.Mode.SPECULATIVE,
                false,
                0));
    Outcome<R> outcome = attempts.done().get(partition);
    if (outcome == null) {
      throw Unchecked.rethrown(requireNonNull(attempts.failed().get(partition)));
    }
    return outcome.value();
  }
}
