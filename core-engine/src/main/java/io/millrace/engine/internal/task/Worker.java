package io.millrace.engine.internal.task;

import io.millrace.engine.internal.cache.PartitionCache;
import io.millrace.engine.internal.page.Workspace;
import java.util.List;

/** What a backend gives the tasks of one JVM. */
public interface Worker {
  /**
   * Stores one writer's blocks, one per partition of the shuffle. Of two attempts, the first stays.
   */
  void writeShuffle(long shuffleId, int writer, List<Block> blocks);

  /**
   * Returns a partition's blocks from one writer up to another, in the order of their writers.
   *
   * @throws LostBlockException if one is missing
   */
  List<Block> readShuffle(long shuffleId, int partition, int firstWriter, int endWriter);

  Object broadcastValue(long broadcastId);

  /** Returns the resources of one owner, such as a streaming job. */
  Resources resources(long owner);

  Workspace workspace();

  PartitionCache cache();
}
