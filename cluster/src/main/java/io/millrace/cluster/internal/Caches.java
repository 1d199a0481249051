package io.millrace.cluster.internal;

import io.millrace.engine.internal.lineage.DatasetNode;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;
import org.apache.spark.storage.BlockId;
import org.apache.spark.storage.BlockManagerId;
import org.apache.spark.storage.RDDBlockId;
import scala.jdk.javaapi.CollectionConverters;

/** Persisted datasets as blocks of Spark's storage, each under the number of an RDD. */
final class Caches {
  private record Cached(int rddId, int partitions) {}

  private final SparkContext spark;
  private final Map<Long, Cached> byId = new ConcurrentHashMap<>();

  Caches(SparkContext spark) {
    this.spark = spark;
  }

  int rddIdOf(DatasetNode<?> dataset) {
    return byId.computeIfAbsent(
            dataset.id(), unused -> new Cached(spark.newRddId(), dataset.partitions()))
        .rddId;
  }

  /** Returns the executors that have a copy, for each partition. */
  List<List<String>> locations(long id) {
    Cached cached = byId.get(id);
    if (cached == null) {
      return List.of();
    }
    BlockId[] blocks =
        IntStream.range(0, cached.partitions)
            .mapToObj(partition -> new RDDBlockId(cached.rddId, partition))
            .toArray(BlockId[]::new);
    return CollectionConverters.asJava(spark.env().blockManager().master().getLocations(blocks))
        .stream()
        .map(
            copies -> CollectionConverters.asJava(copies).stream().map(Caches::locationOf).toList())
        .toList();
  }

  private static String locationOf(BlockManagerId place) {
    return new Roster.Executor(place.executorId(), place.host(), 0).location();
  }

  BitSet held(long id) {
    var held = new BitSet();
    List<List<String>> locations = locations(id);
    for (int partition = 0; partition < locations.size(); partition++) {
      held.set(partition, !locations.get(partition).isEmpty());
    }
    return held;
  }

  void release(long id) {
    Cached cached = byId.remove(id);
    if (cached != null) {
      spark.unpersistRDD(cached.rddId, false);
    }
  }

  Set<Long> ids() {
    return byId.keySet();
  }
}
