package io.millrace.cluster;

import io.millrace.cluster.internal.SparkBackend;
import io.millrace.cluster.internal.SparkDefaults;
import io.millrace.engine.Engine;
import io.millrace.engine.EngineOptions;
import io.millrace.engine.internal.operator.Driver;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.internal.Facades;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Starts engines that run on Spark. A dataset program uses one as it would any other, and a
 * streaming job is given one by {@code JobOptions.engine}.
 *
 * <p>Both methods wait for executors. The engine's parallelism is {@code
 * spark.default.parallelism}, or else their cores. Of the options, the working memory is that of
 * each executor; the threads, the cache memory and the scratch directory serve only tasks that run
 * in the driver.
 */
public final class SparkEngines {
  private SparkEngines() {}

  /** Starts a Spark application, which ends when the engine is closed. */
  public static Engine start(SparkConf conf, EngineOptions options) {
    var spark = new JavaSparkContext(SparkDefaults.addedTo(conf, Facades.open(options)));
    try {
      return engine(spark, options, spark::stop);
    } catch (RuntimeException e) {
      spark.stop();
      throw e;
    }
  }

  /** Runs in a Spark application that you have started, and that outlives the engine. */
  public static Engine on(JavaSparkContext spark, EngineOptions options) {
    return engine(spark, options, () -> {});
  }

  private static Engine engine(JavaSparkContext spark, EngineOptions options, Runnable atClose) {
    EngineSettings settings = Facades.open(options).copy();
    settings.speculation = SparkDefaults.speculates(spark.sc());
    var backend = new SparkBackend(spark.sc(), settings, atClose);
    return Facades.wrap(Engine.class, new Driver(new StageScheduler(backend), settings));
  }
}
