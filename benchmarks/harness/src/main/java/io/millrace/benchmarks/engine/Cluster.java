package io.millrace.benchmarks.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A running standalone cluster, and the share of it that every engine gets. */
public record Cluster(String masterUrl, SparkInstallation installation) {
  public static final int WORKERS = 2;
  public static final String EXECUTOR_MEMORY = "2g";

  Map<String, String> settings(List<String> moreJvmOptions) {
    var options = new ArrayList<>(List.of("-Xms" + EXECUTOR_MEMORY));
    options.addAll(Jvm.COLLECTOR);
    options.addAll(moreJvmOptions);
    return Map.of(
        "spark.cores.max", String.valueOf(WORKERS),
        "spark.executor.cores", "1",
        "spark.executor.memory", EXECUTOR_MEMORY,
        "spark.executor.extraJavaOptions", String.join(" ", options),
        "spark.scheduler.minRegisteredResourcesRatio", "1",
        "spark.driver.host", "127.0.0.1",
        "spark.ui.enabled", "false");
  }
}
