package io.millrace.benchmarks.engine;

import static java.util.stream.Collectors.joining;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The settings that all engines share. */
public final class Jvm {
  static final List<String> HEAP = List.of("-Xms2g", "-Xmx4g");

  /** Millrace's launcher sets the last, so the peers get it too. */
  static final List<String> COLLECTOR =
      List.of("-XX:+UseParallelGC", "-XX:+UseTransparentHugePages", "-XX:MetaspaceSize=128m");

  /**
   * The fastest known way to read a backlog. Millrace is given none of it, and uses its defaults.
   */
  public static final Map<String, String> CONSUMER_SETTINGS =
      Map.of(
          "isolation.level", "read_committed",
          "receive.buffer.bytes", "-1",
          "max.partition.fetch.bytes", String.valueOf(4 << 20),
          "max.poll.records", "10000");

  private Jvm() {}

  public static String executable() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** Returns the libraries of a peer's module, as its build has listed them. */
  static List<Path> libraries(Path home, String module) throws IOException {
    String classPath = Files.readString(target(home, module).resolve("libraries.classpath"));
    return Arrays.stream(classPath.split(File.pathSeparator)).map(Path::of).toList();
  }

  static Path classes(Path home, String module) {
    return target(home, module).resolve("classes");
  }

  static String classPath(Path home, String module) throws IOException {
    return classes(home, module) + File.pathSeparator + join(libraries(home, module));
  }

  static String join(List<Path> classPath) {
    return classPath.stream().map(Path::toString).collect(joining(File.pathSeparator));
  }

  /**
   * Describes a process whose arguments are the job's parameters and more, as {@code NAME=VALUE}.
   * Those named {@code consumer.*} are for its Kafka consumers.
   */
  static ProcessBuilder process(
      String classPath, List<String> options, String mainClass, Job job, List<String> more) {
    var command = new ArrayList<>(List.of(executable()));
    command.addAll(HEAP);
    command.addAll(COLLECTOR);
    command.addAll(options);
    command.addAll(List.of("-Djava.io.tmpdir=" + job.directory(), "-cp", classPath, mainClass));
    command.add("workload=" + job.workload());
    job.parameters().forEach((name, value) -> command.add(name + "=" + value));
    CONSUMER_SETTINGS.forEach((name, value) -> command.add("consumer." + name + "=" + value));
    command.addAll(more);
    return new ProcessBuilder(command);
  }

  private static Path target(Path home, String module) {
    return home.resolve("benchmarks").resolve(module).resolve("target");
  }
}
