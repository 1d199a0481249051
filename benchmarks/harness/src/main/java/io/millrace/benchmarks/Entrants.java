package io.millrace.benchmarks;

import io.millrace.benchmarks.Benchmark.Entry;
import io.millrace.benchmarks.engine.Cluster;
import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.engine.Flink;
import io.millrace.benchmarks.engine.KafkaStreams;
import io.millrace.benchmarks.engine.Millrace;
import io.millrace.benchmarks.engine.ReadLimit;
import io.millrace.benchmarks.engine.StructuredStreaming;
import io.millrace.benchmarks.report.Measure;
import io.millrace.benchmarks.workload.CustomerOrders;
import io.millrace.benchmarks.workload.Workload;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The engines and variants that there are to choose from. */
record Entrants(Millrace millrace, Effort effort) {
  private static final int GROWTH_EVENTS = 20_000_000;

  List<Engine> inOneJvm() {
    Path home = millrace.home();
    return List.of(
        new ReadLimit(),
        millrace,
        millrace.inSmallHeap(),
        Flink.onHeap(home),
        Flink.onRocksDb(home),
        new KafkaStreams(home),
        new StructuredStreaming("heap", home, null),
        new StructuredStreaming("rocksdb", home, null));
  }

  List<Engine> on(Cluster cluster) {
    return List.of(
        millrace.on(cluster),
        new StructuredStreaming("heap", millrace.home(), cluster),
        new StructuredStreaming("rocksdb", millrace.home(), cluster));
  }

  /** Returns {@code customer-spend} with 40 orders to a customer, and its variants. */
  List<Entry> growth() {
    int events = effort.events(GROWTH_EVENTS);
    int keys = events / 40;
    int partitions = Workload.PARTITIONS;
    var base = new CustomerOrders(events, keys, false, partitions);
    var manyKeys = new CustomerOrders(events, 10 * keys, false, partitions);
    return List.of(
        new Entry(millrace.variant(Measure.BASE), base),
        new Entry(
            millrace.variant("tenth-of-events"),
            new CustomerOrders(events / 10, keys, false, partitions)),
        new Entry(millrace.variant("10x-keys"), manyKeys),
        new Entry(millrace.variant("10x-keys-in-128m", "--memory=128m"), manyKeys),
        new Entry(millrace.variant("hot-key"), new CustomerOrders(events, keys, true, partitions)),
        new Entry(millrace.variant("1-thread", "--parallelism=1"), base),
        new Entry(millrace.variant("64-partitions"), new CustomerOrders(events, keys, false, 64)));
  }

  Engine idle() {
    return millrace.variant("idle");
  }

  List<String> names() {
    return Stream.of(inOneJvm().stream(), growth().stream().map(Entry::engine), Stream.of(idle()))
        .flatMap(engines -> engines.map(Engine::name))
        .toList();
  }
}
