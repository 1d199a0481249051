package io.millrace.cluster.internal.submit;

import io.millrace.cluster.SparkEngines;
import io.millrace.engine.Engine;
import io.millrace.engine.EngineOptions;
import io.millrace.engine.internal.submit.EngineProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.SparkConf;

/** Starts an engine with the master and settings that {@code spark-submit} left in this JVM. */
public final class SparkProvider implements EngineProvider {
  private static final String JARS = "spark.jars";
  private static final String NAME = "spark.app.name";

  @Override
  public Engine start(Application application, EngineOptions options) {
    var conf = new SparkConf();
    application.properties().forEach(conf::set);
    // Given no name, spark-submit takes the bundle's, which is the same for every job.
    if (conf.get(NAME, "").matches("|io\\.millrace\\..*|millrace-.*\\.jar")) {
      conf.set(NAME, application.name());
    }
    var jars = new ArrayList<>(List.of(conf.get(JARS, "").split(",")));
    jars.removeAll(Set.of(""));
    application.jars().forEach(jar -> jars.add(ShippedJar.uriOf(jar)));
    conf.set(JARS, String.join(",", jars));
    return isLoggingConfigured() ? SparkEngines.start(conf, options) : startQuietly(conf, options);
  }

  private static boolean isLoggingConfigured() {
    return System.getProperty("log4j2.configurationFile") != null
        || System.getProperty("log4j.configurationFile") != null
        || ClassLoader.getSystemResource("log4j2.properties") != null
        || ClassLoader.getSystemResource("log4j2.xml") != null;
  }

  /** At its own default, Spark logs dozens of lines per batch on the driver and each executor. */
  private static Engine startQuietly(SparkConf conf, EngineOptions options) {
    conf.setIfMissing("spark.log.level", "WARN");
    conf.setIfMissing("spark.executor.syncLogLevel.enabled", "true");
    Engine engine = SparkEngines.start(conf, options);
    // A starting context resets the logging, so these must follow it.
    Configurator.setLevel("io.millrace", Level.INFO);
    Configurator.setLevel("io.millrace.shaded", Level.WARN);
    Configurator.setLevel("org.apache.kafka", Level.OFF);
    return engine;
  }
}
