package io.millrace.cluster;

import io.millrace.cluster.internal.SparkBackend;
import io.millrace.cluster.internal.SparkDefaults;
import io.millrace.engine.Engine;
import io.millrace.engine.EngineOptions;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.EngineSettings;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * One Spark application for all suites. Its executor is in this JVM, and gets everything as bytes
 * all the same.
 */
public final class LocalSpark {
  public static final JavaSparkContext CONTEXT =
      new JavaSparkContext(
          SparkDefaults.addedTo(
              new SparkConf()
                  .setMaster("local[3]")
                  .set("spark.ui.enabled", "false")
                  .set("spark.driver.host", "127.0.0.1"),
              new EngineSettings()));

  private LocalSpark() {}

  public static Backend backend(EngineSettings settings) {
    return new SparkBackend(CONTEXT.sc(), settings, () -> {});
  }

  public static Engine engine() {
    return SparkEngines.on(CONTEXT, EngineOptions.defaults());
  }
}
