package io.millrace.engine.internal.cache;

import io.millrace.MillraceException;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.internal.Unchecked;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.slf4j.LoggerFactory;

/**
 * The kept partitions of one JVM. Memory is freed by evicting the block that was used longest ago,
 * but never for another of the same dataset: a scan of one that does not fit would then miss every
 * time.
 */
public final class BlockCache implements PartitionCache {
  private record Key(long id, int partition) {}

  final Workspace workspace;
  private final long budget;
  private final Map<Key, CachedBlock<?>> leastRecentFirst = new LinkedHashMap<>(16, 0.75f, true);
  private long used;

  public BlockCache(Workspace workspace, long budget) {
    this.workspace = workspace;
    this.budget = budget;
  }

  @Override
  public synchronized <T> Optional<Hit<T>> read(long id, int partition, Shape<T> shape) {
    Optional<CachedBlock<T>> found =
        Unchecked.cast(Optional.ofNullable(leastRecentFirst.get(new Key(id, partition))));
    return found.map(block -> new Hit<>(block.iterator(), block.receipts()));
  }

  @Override
  public <T> Builder<T> builder(long id, Level level, Shape<T> shape) {
    return new BlockBuilder<>(this, id, level, shape);
  }

  public synchronized BitSet partitionsOf(long id) {
    var partitions = new BitSet();
    leastRecentFirst.keySet().stream()
        .filter(key -> key.id == id)
        .forEach(key -> partitions.set(key.partition));
    return partitions;
  }

  @Override
  public synchronized void remove(long id, int partition) {
    CachedBlock<?> block = leastRecentFirst.remove(new Key(id, partition));
    if (block != null) {
      free(block);
    }
  }

  public synchronized void remove(long id) {
    partitionsOf(id).stream().forEach(partition -> remove(id, partition));
  }

  public synchronized void clear() {
    leastRecentFirst.values().forEach(this::free);
    leastRecentFirst.clear();
  }

  /**
   * Takes a block whose memory has been reserved. Of two attempts at one partition, the first
   * stays.
   */
  synchronized void put(long id, int partition, CachedBlock<?> block) {
    if (leastRecentFirst.putIfAbsent(new Key(id, partition), block) != null) {
      free(block);
    }
  }

  /** Makes room for more of a dataset. Nothing is evicted unless that makes enough. */
  synchronized boolean reserve(long id, long bytes) {
    var victims = new ArrayList<Map.Entry<Key, CachedBlock<?>>>();
    long excess = used + bytes - budget;
    for (var oldest = leastRecentFirst.entrySet().iterator(); excess > 0 && oldest.hasNext(); ) {
      var entry = oldest.next();
      if (entry.getKey().id != id && entry.getValue().memoryBytes() > 0) {
        victims.add(entry);
        excess -= entry.getValue().memoryBytes();
      }
    }
    if (excess > 0) {
      return false;
    }
    victims.forEach(this::evict);
    used += bytes;
    return true;
  }

  synchronized void giveBack(long bytes) {
    used -= bytes;
  }

  private void evict(Map.Entry<Key, CachedBlock<?>> entry) {
    CachedBlock<?> block = entry.getValue();
    try {
      if (block.level().usesDisk()) {
        entry.setValue(block.onDisk(workspace.pageBytes(1)));
        used -= block.memoryBytes();
        return;
      }
    } catch (RuntimeException e) {
      LoggerFactory.getLogger(BlockCache.class)
          .warn("Dropping a cached partition. {}", MillraceException.reason(e));
    }
    remove(entry.getKey().id, entry.getKey().partition);
  }

  private void free(CachedBlock<?> block) {
    used -= block.memoryBytes();
    block.file().close();
  }
}
