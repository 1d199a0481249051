package io.millrace.scheduler.internal.runtime;

import io.millrace.MillraceException;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.Cluster;
import io.millrace.io.Output;
import io.millrace.job.internal.Settings;

/**
 * How wide and how large a job's batches are: what its options say, and otherwise what suits its
 * engine.
 *
 * @param clustered whether tasks run in other JVMs, where a stage costs tens of milliseconds and
 *     anything can be lost
 * @param writers how many writers each sink has
 */
public record Sizing(boolean clustered, int parallelism, int writers, long batchBytes) {
  private static final long MOST_BYTES_PER_JVM = 64 << 20;
  private static final int CLUSTER_PACE = 5;

  public static Sizing of(Settings settings, Backend backend) {
    Cluster jvms = jvmsOf(backend);
    if (settings.memoryBytes > jvms.heapBytes()) {
      throw new MillraceException(
          "The memory budget is "
              + settings.memoryBytes
              + ", but must be at most the largest heap, "
              + jvms.heapBytes()
              + " bytes.");
    }
    boolean clustered = backend.cluster().isPresent();
    int parallelism = settings.parallelism > 0 ? settings.parallelism : backend.parallelism();
    int writers =
        settings.writersPerSink > 0 ? settings.writersPerSink : clustered ? parallelism : 1;
    // A writer holds all of its part of a batch.
    long bytes =
        Math.min(MOST_BYTES_PER_JVM, jvms.heapBytes() / 32)
            * Math.min(Math.min(parallelism, writers), jvms.workers());
    return new Sizing(
        clustered, parallelism, writers, settings.batchBytes > 0 ? settings.batchBytes : bytes);
  }

  /**
   * Returns a state partition's share of the memory of its JVM, with the workers that there are
   * now.
   */
  public static long stateBytes(Settings settings, Backend backend, int partitions) {
    Cluster jvms = jvmsOf(backend);
    long perJvm = settings.memoryBytes > 0 ? settings.memoryBytes : jvms.heapBytes() / 3;
    return perJvm / ((partitions + jvms.workers() - 1) / jvms.workers());
  }

  private static Cluster jvmsOf(Backend backend) {
    return backend.cluster().orElseGet(() -> new Cluster(1, Runtime.getRuntime().maxMemory()));
  }

  public int writersOf(Output<?> sink) {
    return sink.isLocal() ? 1 : writers;
  }

  /** Stretches a period on a cluster, so that its stages' cost stays a small part of it. */
  public long paced(long millis) {
    return clustered ? CLUSTER_PACE * millis : millis;
  }
}
