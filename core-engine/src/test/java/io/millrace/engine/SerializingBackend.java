package io.millrace.engine;

import io.millrace.JavaSerialization;
import io.millrace.engine.internal.local.ForwardingWorker;
import io.millrace.engine.internal.local.ThreadBackend;
import io.millrace.engine.internal.task.Attempts;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.Worker;
import io.millrace.engine.internal.wire.Wire;
import java.util.List;

/** Runs tasks on threads, but copies all that would cross between JVMs on a cluster. */
public final class SerializingBackend extends ThreadBackend {
  public SerializingBackend(EngineSettings settings) {
    super(settings, Copying::new);
  }

  @Override
  public <R> Attempts<R> run(Stage<R> stage) {
    Attempts<R> attempts =
        super.run(stage.local() ? stage : stage.with(copyOf(stage.task()), stage.partitions()));
    attempts.done().replaceAll((partition, outcome) -> copyOf(outcome));
    return attempts;
  }

  @Override
  public void broadcast(long broadcastId, Object value) {
    super.broadcast(broadcastId, copyOf(value));
  }

  private static <T> T copyOf(T value) {
    return Wire.decode(Wire.encode(value));
  }

  private static final class Copying extends ForwardingWorker {
    Copying(Worker inner) {
      super(inner);
    }

    @Override
    public void writeShuffle(long shuffleId, int writer, List<Block> blocks) {
      super.writeShuffle(shuffleId, writer, blocks.stream().map(JavaSerialization::copy).toList());
      blocks.forEach(Block::release);
    }
  }
}
