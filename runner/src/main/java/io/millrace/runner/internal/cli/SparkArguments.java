package io.millrace.runner.internal.cli;

import io.millrace.MillraceException;
import io.millrace.engine.Engine;
import io.millrace.engine.EngineOptions;
import io.millrace.engine.internal.submit.EngineProvider;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The arguments that put a job on a Spark cluster. No class of Spark is loaded without them. */
final class SparkArguments {
  /** Set by {@code spark-submit}, and so by the launcher script when it is given a master. */
  private final @Nullable String submittedTo = System.getProperty("spark.master");

  @Option(
      names = "--spark",
      paramLabel = "MASTER",
      description = "Run on a Spark cluster, such as spark://HOST:7077. Needs SPARK_HOME.")
  private @Nullable String master;

  @Option(
      names = "--conf",
      paramLabel = "KEY=VALUE",
      description = "A setting of Spark, such as spark.executor.memory=4g.")
  private Map<String, String> properties = new LinkedHashMap<>();

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command = CommandSpec.create();

  /** Returns the options for {@code spark-submit}, which are none unless a master is given. */
  List<String> submitOptions() {
    if (master == null || mistake().isPresent()) {
      return List.of();
    }
    var options = new ArrayList<>(List.of("--master", master));
    properties.forEach((key, value) -> options.addAll(List.of("--conf", key + "=" + value)));
    return options;
  }

  /** Starts an engine on the cluster, if there is one. Call it once the job's classes are found. */
  Optional<Engine> engine(JobArguments job, EngineOptions options) {
    mistake()
        .ifPresent(
            message -> {
              throw new ParameterException(command.commandLine(), message);
            });
    if (submittedTo == null && master == null) {
      return Optional.empty();
    }
    EngineProvider provider =
        ServiceLoader.load(EngineProvider.class)
            .findFirst()
            .filter(found -> submittedTo != null)
            .orElseThrow(
                () ->
                    new MillraceException(
                        "To run on Spark, start the job with the millrace script and --spark, or"
                            + " with spark-submit and the bundle jar."));
    var application = new EngineProvider.Application(job.name(), job.jars(), properties);
    return Optional.of(provider.start(application, options));
  }

  private Optional<String> mistake() {
    if (master == null && submittedTo == null && !properties.isEmpty()) {
      return Optional.of("--conf is for Spark, so it needs --spark MASTER.");
    } else if (master != null
        && !master.matches("(spark|k8s)://.+|yarn|local(-cluster)?(\\[.+])?")) {
      return Optional.of(
          "--spark is '"
              + master
              + "', but must be spark://HOST:PORT, k8s://URL, yarn or local[THREADS].");
    } else if (master != null && submittedTo != null && !master.equals(submittedTo)) {
      return Optional.of(
          "--spark is " + master + ", but the job was submitted to " + submittedTo + ".");
    }
    return properties.keySet().stream()
        .filter(key -> !key.startsWith("spark."))
        .findFirst()
        .map(key -> "--conf has the key '" + key + "', but Spark's keys start with 'spark.'.");
  }
}
