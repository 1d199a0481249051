package io.millrace.benchmarks.engine;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Structured Streaming with its state on the {@code heap} or in {@code rocksdb}, in one JVM or on a
 * cluster. The queries and their settings are in the {@code spark} module.
 */
public record StructuredStreaming(String backend, Path home, @Nullable Cluster cluster)
    implements Engine {
  /** What Spark needs of the JVM, and its own launcher would add. */
  private static final List<String> OPENED_PACKAGES =
      List.of(
          "java.lang",
          "java.lang.invoke",
          "java.lang.reflect",
          "java.io",
          "java.net",
          "java.nio",
          "java.util",
          "java.util.concurrent",
          "java.util.concurrent.atomic",
          "jdk.internal.ref",
          "sun.nio.ch",
          "sun.nio.cs",
          "sun.security.action",
          "sun.util.calendar");

  @Override
  public String name() {
    return "spark-" + backend;
  }

  @Override
  public Role role() {
    return Role.PEER;
  }

  @Override
  public ProcessBuilder process(Job job) throws IOException {
    var options = new ArrayList<>(List.of("-Dio.netty.tryReflectionSetAccessible=true"));
    OPENED_PACKAGES.forEach(name -> options.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
    settings().forEach((name, value) -> options.add("-D" + name + "=" + value));
    ProcessBuilder process =
        Jvm.process(
            Jvm.classPath(home, SparkInstallation.MODULE),
            options,
            "io.millrace.benchmarks.spark.SparkJobs",
            job,
            List.of(
                "backend=" + backend,
                "checkpoints=" + job.directory().resolve("checkpoints").toUri()));
    process.environment().putAll(SparkInstallation.LOOPBACK);
    return process.directory(job.directory().toFile());
  }

  private Map<String, String> settings() throws IOException {
    if (cluster == null) {
      return Map.of("spark.master", "local[2]", "spark.ui.enabled", "false");
    }
    var settings = new HashMap<>(cluster.settings(List.of()));
    settings.put("spark.master", cluster.masterUrl());
    settings.put("spark.executor.extraClassPath", cluster.installation().jobClassPath());
    return settings;
  }
}
