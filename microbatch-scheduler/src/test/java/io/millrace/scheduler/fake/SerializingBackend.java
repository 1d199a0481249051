package io.millrace.scheduler.fake;

import io.millrace.engine.internal.cache.PartitionCache;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.engine.internal.task.Attempts;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.Outcome;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.Task;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.engine.internal.task.Worker;
import io.millrace.internal.Unchecked;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.Random;

/** Runs a copy of each task, and copies each shuffle block, as a cluster would. */
public final class SerializingBackend extends SerialBackend {
  public SerializingBackend() {
    super(new Random(0));
  }

  @Override
  public <R> Attempts<R> run(Stage<R> stage) {
    Task<R> copy = copyOf(stage.task());
    Task<R> task =
        context -> {
          Outcome<R> outcome =
              new TaskContext(copying(context.worker()), context.partition(), stage.owner())
                  .run(copy);
          context.receipts().addAll(outcome.receipts());
          context.tallies().addAll(outcome.tallies());
          return outcome.value();
        };
    return super.run(stage.with(task, stage.partitions()));
  }

  private static Worker copying(Worker real) {
    return new Worker() {
      @Override
      public void writeShuffle(long shuffleId, int writer, List<Block> blocks) {
        real.writeShuffle(
            shuffleId, writer, blocks.stream().map(SerializingBackend::copyOf).toList());
      }

      @Override
      public List<Block> readShuffle(long shuffleId, int partition, int first, int end) {
        return real.readShuffle(shuffleId, partition, first, end);
      }

      @Override
      public Object broadcastValue(long broadcastId) {
        return real.broadcastValue(broadcastId);
      }

      @Override
      public Resources resources(long owner) {
        return real.resources(owner);
      }

      @Override
      public Workspace workspace() {
        return real.workspace();
      }

      @Override
      public PartitionCache cache() {
        return real.cache();
      }
    };
  }

  @SuppressWarnings("BanSerializableRead")
  private static <T extends Serializable> T copyOf(T value) {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
      out.flush();
      return Unchecked.cast(
          new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject());
    } catch (IOException | ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }
}
