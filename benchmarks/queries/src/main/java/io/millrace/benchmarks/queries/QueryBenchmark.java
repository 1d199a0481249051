package io.millrace.benchmarks.queries;

import static java.time.Duration.ofSeconds;

import io.millrace.io.internal.LocalFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Puts each kind of load on one busy job in turn. The client and the feed share its JVM. */
public final class QueryBenchmark {
  private QueryBenchmark() {}

  /** Takes the directory on whose disk to measure. */
  public static void main(String[] arguments) throws IOException {
    Path directory = Files.createTempDirectory(Path.of(arguments[0]), "queries");
    try (var job = new BusyJob(directory)) {
      var client = new Client(job.url());
      System.out.println(
          "| Load | Seconds | Requests | Request, ms (p50 / p99 / max) | Events/s | Commit to commit, ms (p50 / p99 / max) |");
      System.out.println("|---|---|---|---|---|---|");
      measure(job, "Warming up, with point queries", () -> client.lookUp(ofSeconds(20)));
      measure(job, "A million keys, in pages of 10,000", client::scan);
      measure(job, "Top ten of a million keys", () -> client.top(5));
      measure(job, "None", () -> client.idle(ofSeconds(10)));
      measure(job, "2,000 point queries a second", () -> client.lookUp(ofSeconds(20)));
      job.verify();
    } finally {
      LocalFiles.deleteTree(directory);
    }
  }

  private static void measure(BusyJob job, String name, Supplier<Samples> load) {
    long events = job.eventsRead();
    long started = System.nanoTime();
    CompletableFuture<Samples> requests =
        CompletableFuture.supplyAsync(load, work -> new Thread(work, "load").start());
    Samples commits = job.timeCommits(requests::isDone);
    double seconds = (System.nanoTime() - started) / 1e9;
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1f | %,d | %s | %,.0f | %s |%n",
        name,
        seconds,
        requests.join().count(),
        requests.join().summary(),
        (job.eventsRead() - events) / seconds,
        commits.summary());
  }
}
