package io.millrace.cluster.internal.executor;

import io.millrace.engine.internal.cache.PartitionCache;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.engine.internal.task.LostBlockException;
import io.millrace.engine.internal.task.Resources;
import io.millrace.engine.internal.task.Shared;
import io.millrace.engine.internal.task.Worker;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.scheduler.MapStatus;
import org.apache.spark.util.Utils;
import org.jspecify.annotations.Nullable;

/** What one task finds on an executor. */
final class SparkWorker implements Worker, AutoCloseable {
  private static final Map<Long, Workspace> WORKSPACES = new ConcurrentHashMap<>();

  private final Orders orders;
  private final Seat seat;
  private final org.apache.spark.TaskContext spark;

  /** The resources of owners that have no stay here, which last as long as the task. */
  private final Map<Long, Resources> passing = new HashMap<>();

  private @Nullable MapStatus output;

  SparkWorker(Orders orders, Seat seat, org.apache.spark.TaskContext spark) {
    this.orders = orders;
    this.seat = seat;
    this.spark = spark;
  }

  @Nullable MapStatus output() {
    return output;
  }

  @Override
  public void writeShuffle(long shuffleId, int writer, List<Block> blocks) {
    try {
      output = shuffle(shuffleId, writer).write(writer, blocks, sparkContext());
    } finally {
      blocks.forEach(Block::release);
    }
  }

  @Override
  public List<Block> readShuffle(long shuffleId, int partition, int firstWriter, int endWriter) {
    return shuffle(shuffleId, firstWriter).read(partition, firstWriter, endWriter, sparkContext());
  }

  private SparkShuffle shuffle(long id, int writer) {
    SparkShuffle shuffle = orders.shuffles().get(id);
    if (shuffle == null) {
      throw new LostBlockException(id, writer, null);
    }
    return shuffle;
  }

  @Override
  public Object broadcastValue(long broadcastId) {
    Broadcast<Shipped> handle = orders.broadcasts().get(broadcastId);
    if (handle == null) {
      throw Shared.missing();
    }
    sparkContext();
    return handle.value().value();
  }

  @Override
  public Resources resources(long owner) {
    Seat.Stay stay = seat.stay();
    return stay != null && owner == orders.owner()
        ? Stays.of(stay)
        : passing.computeIfAbsent(owner, unused -> new Resources());
  }

  @Override
  public Workspace workspace() {
    return WORKSPACES.computeIfAbsent(orders.standing().workingBytes(), SparkWorker::newWorkspace);
  }

  private static Workspace newWorkspace(long workingBytes) {
    SparkConf conf = SparkEnv.get().conf();
    var defaults = new EngineSettings();
    return new Workspace(
        Path.of(Utils.getLocalDir(conf)),
        workingBytes == 0 ? defaults.workingBytes : workingBytes,
        conf.getInt("spark.executor.cores", Runtime.getRuntime().availableProcessors()));
  }

  @Override
  public PartitionCache cache() {
    sparkContext();
    return new SparkCache(orders.rddIds(), workspace());
  }

  /** Spark finds the task by its thread, and a deep one runs on a thread of Millrace's. */
  private org.apache.spark.TaskContext sparkContext() {
    org.apache.spark.TaskContext$.MODULE$.setTaskContext(spark);
    return spark;
  }

  @Override
  public void close() {
    passing.values().forEach(Resources::close);
  }
}
