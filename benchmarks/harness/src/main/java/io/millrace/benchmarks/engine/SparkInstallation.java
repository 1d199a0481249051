package io.millrace.benchmarks.engine;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** A {@code SPARK_HOME} in the given directory, made of the {@code spark} module's libraries. */
public record SparkInstallation(Path home, Path directory) {
  static final String MODULE = "spark";
  static final Map<String, String> LOOPBACK = Map.of("SPARK_LOCAL_IP", "127.0.0.1");

  /** The jars that Spark's distribution lacks, and that a job therefore has to bring. */
  private static final Pattern JOB_JARS = Pattern.compile("kafka|commons-pool2|millrace|jspecify");

  public static SparkInstallation create(Path home, Path directory) throws IOException {
    Path jars = Files.createDirectories(directory.resolve("jars"));
    for (Path library : Jvm.libraries(home, MODULE)) {
      if (!isJobJar(library)) {
        Files.createSymbolicLink(jars.resolve(library.getFileName()), library);
      }
    }
    // Executors log only warnings, whichever engine they run.
    String logging = "log4j2.properties";
    Files.copy(
        Jvm.classes(home, MODULE).resolve(logging),
        Files.createDirectory(directory.resolve("conf")).resolve(logging));
    return new SparkInstallation(home, directory);
  }

  /** Describes a {@code master} or a {@code worker}, which ends when its standard input closes. */
  public ProcessBuilder daemon(String... arguments) {
    String classPath =
        Jvm.classes(home, MODULE) + File.pathSeparator + directory.resolve("jars") + "/*";
    var command =
        new ArrayList<>(
            List.of(
                Jvm.executable(),
                "-Xmx256m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Djava.io.tmpdir=" + directory,
                "-Dspark.master.rest.enabled=false",
                "-cp",
                classPath,
                "io.millrace.benchmarks.spark.Daemon"));
    command.addAll(List.of(arguments));
    var process = new ProcessBuilder(command);
    process.environment().putAll(environment());
    return process;
  }

  Map<String, String> environment() {
    var environment = new HashMap<>(LOOPBACK);
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("SPARK_HOME", directory.toString());
    environment.put("SPARK_SCALA_VERSION", "2.13");
    return environment;
  }

  /** Returns what an executor needs beyond Spark, to run the Structured Streaming jobs. */
  String jobClassPath() throws IOException {
    var classPath = new ArrayList<>(List.of(Jvm.classes(home, MODULE)));
    Jvm.libraries(home, MODULE).stream()
        .filter(SparkInstallation::isJobJar)
        .forEach(classPath::add);
    return Jvm.join(classPath);
  }

  private static boolean isJobJar(Path library) {
    return JOB_JARS.matcher(library.getFileName().toString()).find();
  }
}
