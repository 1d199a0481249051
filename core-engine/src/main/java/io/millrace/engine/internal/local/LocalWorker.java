package io.millrace.engine.internal.local;

import io.millrace.engine.internal.cache.BlockCache;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.LostBlockException;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.Shared;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.Worker;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** What the tasks of this JVM share and leave behind. */
final class LocalWorker implements Worker, AutoCloseable {
  private final Map<Long, AtomicReferenceArray<List<Block>>> shuffles = new ConcurrentHashMap<>();
  private final Map<Long, Object> broadcasts = new ConcurrentHashMap<>();
  private final Map<Long, Resources> resources = new ConcurrentHashMap<>();
  private final Workspace workspace;
  private final BlockCache cache;

  LocalWorker(Workspace workspace, long cacheBytes) {
    this.workspace = workspace;
    cache = new BlockCache(workspace, cacheBytes);
  }

  void expect(Stage.Written shuffle) {
    shuffles.putIfAbsent(shuffle.shuffleId(), new AtomicReferenceArray<>(shuffle.writers()));
  }

  @Override
  public synchronized void writeShuffle(long shuffleId, int writer, List<Block> blocks) {
    AtomicReferenceArray<List<Block>> writers = shuffles.get(shuffleId);
    if (writers == null || !writers.compareAndSet(writer, null, blocks)) {
      blocks.forEach(Block::release);
    }
  }

  @Override
  public List<Block> readShuffle(long shuffleId, int partition, int firstWriter, int endWriter) {
    AtomicReferenceArray<List<Block>> writers = shuffles.get(shuffleId);
    if (writers == null) {
      throw new LostBlockException(shuffleId, 0, null);
    }
    var blocks = new ArrayList<Block>(endWriter - firstWriter);
    for (int writer = firstWriter; writer < endWriter; writer++) {
      List<Block> written = writers.get(writer);
      if (written == null) {
        throw new LostBlockException(shuffleId, writer, null);
      }
      blocks.add(written.get(partition));
    }
    return blocks;
  }

  BitSet held(long id) {
    AtomicReferenceArray<List<Block>> writers = shuffles.get(id);
    if (writers == null) {
      return cache.partitionsOf(id);
    }
    var held = new BitSet();
    for (int writer = 0; writer < writers.length(); writer++) {
      held.set(writer, writers.get(writer) != null);
    }
    return held;
  }

  void drop(long shuffleId, int writer) {
    AtomicReferenceArray<List<Block>> writers = shuffles.get(shuffleId);
    List<Block> blocks = writers == null ? null : writers.getAndSet(writer, null);
    if (blocks != null) {
      blocks.forEach(Block::release);
    }
  }

  void broadcast(long broadcastId, Object value) {
    broadcasts.put(broadcastId, value);
  }

  @Override
  public Object broadcastValue(long broadcastId) {
    Object value = broadcasts.get(broadcastId);
    if (value == null) {
      throw Shared.missing();
    }
    return value;
  }

  @Override
  public Resources resources(long owner) {
    return resources.computeIfAbsent(owner, unused -> new Resources());
  }

  @Override
  public Workspace workspace() {
    return workspace;
  }

  @Override
  public BlockCache cache() {
    return cache;
  }

  void release(long id) {
    if (!releaseShuffle(id)) {
      broadcasts.remove(id);
      cache.remove(id);
      Optional.ofNullable(resources.remove(id)).ifPresent(Resources::close);
    }
  }

  private synchronized boolean releaseShuffle(long id) {
    AtomicReferenceArray<List<Block>> writers = shuffles.get(id);
    for (int writer = 0; writers != null && writer < writers.length(); writer++) {
      drop(id, writer);
    }
    return shuffles.remove(id) != null;
  }

  @Override
  public void close() {
    resources.keySet().forEach(this::release);
    shuffles.clear();
    broadcasts.clear();
    cache.clear();
    workspace.close();
  }
}
