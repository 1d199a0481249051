package io.millrace.engine.internal.local;

import io.millrace.engine.internal.cache.PartitionCache;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.Worker;
import java.util.List;

/** A worker that leaves everything to another, for subclasses that change how blocks travel. */
public abstract class ForwardingWorker implements Worker {
  private final Worker inner;

  protected ForwardingWorker(Worker inner) {
    this.inner = inner;
  }

  @Override
  public void writeShuffle(long shuffleId, int writer, List<Block> blocks) {
    inner.writeShuffle(shuffleId, writer, blocks);
  }

  @Override
  public List<Block> readShuffle(long shuffleId, int partition, int firstWriter, int endWriter) {
    return inner.readShuffle(shuffleId, partition, firstWriter, endWriter);
  }

  @Override
  public Object broadcastValue(long broadcastId) {
    return inner.broadcastValue(broadcastId);
  }

  @Override
  public Resources resources(long owner) {
    return inner.resources(owner);
  }

  @Override
  public Workspace workspace() {
    return inner.workspace();
  }

  @Override
  public PartitionCache cache() {
    return inner.cache();
  }
}
