package io.millrace.benchmarks.engine;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Flink with one of its state backends. The jobs and their settings are in the {@code flink}
 * module.
 */
public record Flink(String name, String backend, Path home) implements Engine {
  public static Flink onHeap(Path home) {
    return new Flink("flink-heap", "hashmap", home);
  }

  public static Flink onRocksDb(Path home) {
    return new Flink("flink-rocksdb", "rocksdb", home);
  }

  @Override
  public Role role() {
    return Role.PEER;
  }

  @Override
  public ProcessBuilder process(Job job) throws IOException {
    return Jvm.process(
        Jvm.classPath(home, "flink"),
        List.of(),
        "io.millrace.benchmarks.flink.FlinkJobs",
        job,
        List.of(
            "backend=" + backend, "checkpoints=" + job.directory().resolve("checkpoints").toUri()));
  }
}
