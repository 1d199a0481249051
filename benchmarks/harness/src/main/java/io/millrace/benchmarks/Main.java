package io.millrace.benchmarks;

import io.millrace.benchmarks.engine.Millrace;
import io.millrace.benchmarks.report.Chart;
import io.millrace.benchmarks.report.Report;
import io.millrace.benchmarks.report.Results;
import io.millrace.benchmarks.trial.BacklogTrial;
import io.millrace.benchmarks.trial.Broker;
import io.millrace.benchmarks.trial.Workspace;
import io.millrace.benchmarks.workload.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The command line of {@code benchmarks/run}. */
@Command(
    name = "benchmarks/run",
    sortOptions = false,
    description =
        "Measures Millrace beside its peers, and prints Markdown. Exits with 1 if an answer was wrong.")
public final class Main implements Callable<Integer> {
  @Option(
      names = "--suites",
      split = ",",
      paramLabel = "NAME",
      description = {
        "peers (the default): every engine in one JVM.",
        "cluster: Millrace and Structured Streaming on a standalone Spark cluster.",
        "cluster-costs: Millrace's cost per batch and shuffled bytes there.",
        "growth: how Millrace's cost grows, and what it is when idle."
      })
  private List<Suite> suites = new ArrayList<>(List.of(Suite.PEERS));

  @Option(
      names = "--workloads",
      split = ",",
      paramLabel = "NAME",
      description = "Of ${COMPLETION-CANDIDATES}. Default: all, or customer-spend on the cluster.")
  private List<Workload> workloads = new ArrayList<>();

  @Option(
      names = "--engines",
      split = ",",
      paramLabel = "NAME",
      description = {
        "Of limit, millrace, millrace-512m, flink-heap, flink-rocksdb, kafka-streams, spark-heap, spark-rocksdb.",
        "For growth, of base, tenth-of-events, 10x-keys, 10x-keys-in-128m, hot-key, 1-thread, 64-partitions, idle. Default: all."
      })
  private List<String> engineNames = new ArrayList<>();

  @Option(names = "--rounds", paramLabel = "N", description = "Runs of each engine. Default: 3.")
  private int rounds = 3;

  @Option(
      names = "--scale",
      paramLabel = "FRACTION",
      description = "The share of each backlog to use. Default: 1.")
  private double scale = 1;

  @Option(
      names = "--latency-scale",
      paramLabel = "FRACTION",
      description =
          "The share of 40 s of warm-up and 30 s of measuring, for latency, batch cost and idling. Default: as --scale.")
  private @Nullable Double latencyScale;

  @Option(
      names = "--peer-limit",
      paramLabel = "SECONDS",
      description =
          "Stop a peer that has not finished a backlog by then, and report a lower bound. Default: 600.")
  private long peerLimitSeconds = BacklogTrial.LONGEST.toSeconds();

  @Option(
      names = "--work",
      paramLabel = "DIR",
      description = "Keep the broker's data here, and reuse input that is already loaded.")
  private @Nullable Path work;

  @Option(
      names = "--results",
      paramLabel = "FILE",
      description =
          "Keep the figures here as JSON, and report those of earlier runs too. What is measured again is replaced for all engines.")
  private @Nullable Path resultsFile;

  @Option(names = "--report-only", description = "Measure nothing, and report the --results.")
  private boolean reportOnly;

  @Option(names = "--chart", paramLabel = "FILE", description = "Also draw the medians as SVG.")
  private @Nullable Path chart;

  @Option(
      names = "--millrace-jvm-option",
      paramLabel = "OPTION",
      description =
          "Add a JVM option, such as a profiler's, to Millrace and its executors. May be repeated.")
  private List<String> jvmOptions = new ArrayList<>();

  @Option(
      names = "--millrace-option",
      paramLabel = "OPTION",
      description = "Add an option to 'millrace run', as --NAME=VALUE. May be repeated.")
  private List<String> runOptions = new ArrayList<>();

  /** The script acts on it. */
  @Option(names = "--no-build", description = "Use the last build.")
  boolean noBuild;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private Main() {}

  public static void main(String[] arguments) {
    var commandLine =
        new CommandLine(new Main())
            .setExecutionExceptionHandler(
                (exception, command, parsed) -> {
                  if (!(exception instanceof IOException)) {
                    throw exception;
                  }
                  System.err.println("Error: " + exception);
                  return 1;
                });
    System.exit(commandLine.execute(arguments));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Path home = Path.of(System.getProperty("millrace.home"));
    var entrants = new Entrants(Millrace.standard(home, jvmOptions, runOptions), effort());
    List<String> known = entrants.names();
    for (String name : engineNames) {
      require(
          known.contains(name), "There is no engine '" + name + "'. Choose from " + known + ".");
    }
    require(
        !reportOnly || (resultsFile != null && Files.exists(resultsFile)),
        "--report-only needs the --results of an earlier run.");

    var results = Results.open(resultsFile);
    if (!reportOnly) {
      try (var workspace = Workspace.open(work);
          var broker = Broker.start(workspace)) {
        new Suites(workspace, broker, entrants, workloads, engineNames, results)
            .run(Set.copyOf(suites));
      }
      System.out.printf(
          Locale.ROOT,
          "Java %s, %d cores, rounds: %d.%n%n",
          Runtime.version(),
          Runtime.getRuntime().availableProcessors(),
          rounds);
    }
    String report = Report.markdown(results);
    require(!report.isEmpty(), "None of the chosen engines runs the chosen suites and workloads.");
    System.out.print(report);
    if (chart != null) {
      Files.writeString(chart, Chart.svg(results));
    }
    return results.hasWrongAnswer() ? 1 : 0;
  }

  private Effort effort() {
    double timeScale = latencyScale == null ? scale : latencyScale;
    long longest = BacklogTrial.LONGEST.toSeconds();
    require(rounds > 0, "--rounds must be at least 1, not " + rounds + ".");
    require(scale > 0 && scale <= 1, "--scale must be above 0 and at most 1, not " + scale + ".");
    require(
        timeScale > 0 && timeScale <= 1,
        "--latency-scale must be above 0 and at most 1, not " + timeScale + ".");
    require(
        peerLimitSeconds > 0 && peerLimitSeconds <= longest,
        "--peer-limit must be from 1 to " + longest + ", not " + peerLimitSeconds + ".");
    return new Effort(rounds, scale, timeScale, Duration.ofSeconds(peerLimitSeconds));
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new ParameterException(new CommandLine(new Main()), message);
    }
  }
}
