package io.millrace.cluster.internal;

import io.millrace.cluster.internal.executor.Scala;
import io.millrace.cluster.internal.executor.SparkShuffle;
import io.millrace.engine.internal.task.Stage;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.HashPartitioner;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.MapStatus;
import org.apache.spark.serializer.JavaSerializer;
import org.apache.spark.shuffle.ShuffleWriteProcessor;
import scala.Option;
import scala.Product2;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Millrace's shuffles as Spark's. They are registered here and not by Spark's scheduler, which
 * would run the task behind a lost block again by itself, even one that changes state.
 */
final class Shuffles {
  private record Registered(
      Stage.Written written, SparkShuffle shuffle, Map<Integer, MapStatus> outputs) {}

  private final SparkContext spark;
  private final MapOutputTrackerMaster tracker;
  private final Map<Long, Registered> byId = new ConcurrentHashMap<>();

  Shuffles(SparkContext spark) {
    this.spark = spark;
    tracker = (MapOutputTrackerMaster) spark.env().mapOutputTracker();
  }

  void expect(Stage.Written written) {
    byId.computeIfAbsent(written.shuffleId(), unused -> register(written));
  }

  private Registered register(Stage.Written written) {
    int partitions = Math.max(1, written.partitions());
    var dependency =
        new ShuffleDependency<Integer, Object, Object>(
            spark.<Product2<Integer, Object>>parallelize(
                Scala.seq(List.of()), written.writers(), Scala.anyTag()),
            new HashPartitioner(partitions),
            new JavaSerializer(spark.conf()),
            Option.empty(),
            Option.empty(),
            false,
            new ShuffleWriteProcessor(),
            Scala.anyTag(),
            Scala.anyTag(),
            Scala.anyTag());
    tracker.registerShuffle(dependency.shuffleId(), written.writers(), partitions);
    return new Registered(
        written, new SparkShuffle(written.shuffleId(), dependency), new ConcurrentHashMap<>());
  }

  Optional<SparkShuffle> find(long id) {
    return Optional.ofNullable(byId.get(id)).map(Registered::shuffle);
  }

  Optional<Stage.Written> written(long id) {
    return Optional.ofNullable(byId.get(id)).map(Registered::written);
  }

  void add(long id, int writer, MapStatus output) {
    byId.computeIfPresent(
        id,
        (unused, known) -> {
          tracker.registerMapOutput(known.shuffle.sparkId(), writer, output);
          if (known.outputs.put(writer, output) != null) {
            // Executors remember where blocks are until the epoch changes.
            tracker.incrementEpoch();
          }
          return known;
        });
  }

  /** Returns the writers whose blocks Spark has. It forgets those that go with an executor. */
  Optional<BitSet> held(long id) {
    return Optional.ofNullable(byId.get(id))
        .map(
            known -> {
              var held = new BitSet();
              tracker
                  .findMissingPartitions(known.shuffle.sparkId())
                  .foreach(
                      missing -> {
                        held.set(0, known.written.writers());
                        CollectionConverters.asJava(missing)
                            .forEach(writer -> held.clear((Integer) writer));
                        return held;
                      });
              return held;
            });
  }

  void drop(long id, int writer) {
    byId.computeIfPresent(
        id,
        (unused, known) -> {
          MapStatus output = known.outputs.get(writer);
          if (output != null) {
            tracker.unregisterMapOutput(known.shuffle.sparkId(), writer, output.location());
          }
          return known;
        });
  }

  /** Has its files deleted now. Spark alone would wait for the driver to collect garbage. */
  void release(long id) {
    Registered known = byId.remove(id);
    if (known != null && tracker.containsShuffle(known.shuffle.sparkId())) {
      spark.shuffleDriverComponents().removeShuffle(known.shuffle.sparkId(), false);
      tracker.unregisterShuffle(known.shuffle.sparkId());
    }
  }

  Set<Long> ids() {
    return byId.keySet();
  }
}
