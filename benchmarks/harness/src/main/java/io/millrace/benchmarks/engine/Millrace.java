package io.millrace.benchmarks.engine;

import io.millrace.benchmarks.workload.Workload;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Millrace as a user runs it: a bundled example, through the launcher. */
public record Millrace(
    String name,
    Role role,
    Path home,
    List<String> jvmOptions,
    List<String> options,
    @Nullable Cluster cluster)
    implements Engine {
  private static final String PARALLELISM = "--parallelism";

  /** Has the default settings, but for the given options of the JVM and of {@code run}. */
  public static Millrace standard(Path home, List<String> jvmOptions, List<String> options) {
    return new Millrace("millrace", Role.MILLRACE, home, jvmOptions, options, null);
  }

  public Millrace inSmallHeap() {
    return new Millrace(
        "millrace-512m", Role.MILLRACE_IN_SMALL_HEAP, home, jvmOptions, options, cluster);
  }

  public Millrace on(Cluster cluster) {
    return new Millrace(name, role, home, jvmOptions, options, cluster);
  }

  /** Returns a variant with another name, and more options of {@code run}. */
  public Millrace variant(String name, String... more) {
    List<String> all = Stream.concat(options.stream(), Stream.of(more)).toList();
    return new Millrace(name, role, home, jvmOptions, all, cluster);
  }

  @Override
  public boolean runs(Workload workload) {
    return role == Role.MILLRACE || workload == Workload.CUSTOMER_SPEND;
  }

  @Override
  public ProcessBuilder process(Job job) {
    var process = new ProcessBuilder(command(job));
    Map<String, String> environment = process.environment();
    List<String> heap = role == Role.MILLRACE ? Jvm.HEAP : List.of("-Xms512m", "-Xmx512m");
    List<String> all = Stream.of(heap, Jvm.COLLECTOR, jvmOptions).flatMap(List::stream).toList();
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("JAVA_OPTS", String.join(" ", all));
    if (cluster != null) {
      environment.putAll(cluster.installation().environment());
    }
    return process;
  }

  private List<String> command(Job job) {
    var command =
        new ArrayList<>(
            List.of(home.resolve("millrace").toString(), "run", job.workload().toString()));
    command.addAll(List.of("--checkpoint", job.directory().resolve("checkpoint").toString()));
    if (options.stream().noneMatch(option -> option.startsWith(PARALLELISM))) {
      command.addAll(List.of(PARALLELISM, "2"));
    }
    if (cluster != null) {
      command.addAll(List.of("--spark", cluster.masterUrl()));
      cluster
          .settings(jvmOptions)
          .forEach((setting, value) -> command.addAll(List.of("--conf", setting + "=" + value)));
    }
    command.addAll(options);
    job.parameters()
        .forEach((parameter, value) -> command.addAll(List.of("-p", parameter + "=" + value)));
    return command;
  }
}
