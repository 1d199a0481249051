package io.millrace.benchmarks.trial;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.engine.Job;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** A running engine, with its log and its memory. */
final class EngineProcess implements AutoCloseable {
  private static final long SAMPLE_NANOS = Duration.ofMillis(100).toNanos();
  private static final int QUOTED_LINES = 40;

  private final Workspace workspace;
  private final Path log;
  private final long startNanos;
  private final Process process;
  private long sampledAtNanos;
  private long peakResidentBytes;

  EngineProcess(Workspace workspace, Engine engine, Job job) throws IOException {
    this.workspace = workspace;
    log = job.directory().resolve("engine.log");
    ProcessBuilder builder =
        engine.process(job).redirectErrorStream(true).redirectOutput(log.toFile());
    startNanos = System.nanoTime();
    sampledAtNanos = startNanos;
    process = workspace.start(builder);
  }

  Duration age() {
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }

  boolean isAlive() {
    return process.isAlive();
  }

  /** Must be called often, because the figure is gone once an engine ends by itself. */
  void sampleMemory() {
    if (System.nanoTime() - sampledAtNanos >= SAMPLE_NANOS) {
      sampledAtNanos = System.nanoTime();
      peakResidentBytes = Math.max(peakResidentBytes, highWaterMark(process.toHandle()));
    }
  }

  /** Returns the sum of the peaks of the engine and of any executors that it has. */
  long peakResidentBytes() {
    return Math.max(peakResidentBytes, highWaterMark(process.toHandle()))
        + workspace.grandchildren().stream().mapToLong(EngineProcess::highWaterMark).sum();
  }

  Duration cpuTime() throws IOException {
    return process
        .info()
        .totalCpuDuration()
        .orElseThrow(() -> new IOException("The engine has ended, or its CPU time is unknown."));
  }

  /** Returns 0 for a process that has ended, and on a system without {@code /proc}. */
  private static long highWaterMark(ProcessHandle process) {
    try {
      return Files.readAllLines(Path.of("/proc", String.valueOf(process.pid()), "status")).stream()
          .filter(line -> line.startsWith("VmHWM:"))
          .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
          .sum();
    } catch (IOException ended) {
      return 0;
    }
  }

  String endOfLog() throws IOException {
    List<String> lines = new String(Files.readAllBytes(log), UTF_8).lines().toList();
    return String.join("\n", lines.subList(Math.max(0, lines.size() - QUOTED_LINES), lines.size()));
  }

  @Override
  public void close() {
    Workspace.stop(process);
    // The next trial needs the cores of these executors.
    workspace.grandchildren().forEach(Workspace::awaitEnd);
  }
}
