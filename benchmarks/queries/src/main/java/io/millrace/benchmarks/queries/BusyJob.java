package io.millrace.benchmarks.queries;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.sum;
import static java.time.Duration.ofMinutes;

import io.millrace.format.Json;
import io.millrace.job.Job;
import io.millrace.job.Page;
import io.millrace.job.StateQuery;
import io.millrace.runner.internal.http.ServerOptions;
import io.millrace.runner.internal.service.JobServer;
import io.millrace.scheduler.Millrace;
import io.millrace.source.ingest.IngestSource;
import io.millrace.source.ingest.Publisher;
import io.millrace.source.ingest.Receipt;
import io.millrace.stream.Pipeline;
import io.millrace.stream.RunningState;
import io.millrace.stream.TableRows;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** A served job with a million keys, which takes a steady stream of events by durable ingest. */
final class BusyJob implements AutoCloseable {
  static final int KEYS = 1_000_000;
  static final int EVENTS_PER_SECOND = 20_000;
  private static final int EVENTS_PER_CALL = 20;

  record Payment(String account, long cents) {}

  record Totals(long payments, long cents) {}

  private final Job job;
  private final StateQuery<String, Totals> totals;
  private final JobServer server = JobServer.listen(ServerOptions.loopback(0));
  private final Publisher<Payment> publisher;
  private final CompletableFuture<Receipt> fed;
  private volatile boolean feeding = true;

  BusyJob(Path directory) {
    var source = IngestSource.of(directory.resolve("journal"), Json.of(Payment.class));
    var pipeline = Pipeline.named("payments");
    TableRows<Payment> onePerKey =
        TableRows.call(
            () -> IntStream.range(0, KEYS).mapToObj(key -> new Payment(account(key), 0)).toList());
    RunningState<String, Totals> state =
        pipeline
            .read("payments", source)
            .keyBy(Payment::account)
            .aggregate("totals", allOf(count(), sum(Payment::cents), Totals::new), onePerKey);
    job = Millrace.start(pipeline, directory.resolve("checkpoint"));
    totals = job.query(state);
    server.serve(job);
    publisher = source.publisher();
    fed = CompletableFuture.supplyAsync(this::feed, work -> new Thread(work, "feed").start());
  }

  static String account(int number) {
    return "account-" + number;
  }

  String url() {
    return server.url() + "/v1/state/totals";
  }

  private Receipt feed() {
    var random = new SplittableRandom(1);
    var pace = new Pace(EVENTS_PER_SECOND / EVENTS_PER_CALL);
    CompletableFuture<Receipt> last;
    do {
      pace.awaitTurn();
      last =
          publisher.publishAll(
              random
                  .ints(EVENTS_PER_CALL, 0, KEYS)
                  .mapToObj(key -> new Payment(account(key), 1 + key % 100))
                  .toList());
    } while (feeding);
    return last.join();
  }

  long eventsRead() {
    return job.status().counters().getOrDefault("read:payments", 0L);
  }

  /** Returns the times from one commit to the next, until told to stop. */
  Samples timeCommits(BooleanSupplier stop) {
    var gaps = new Samples();
    long batch = awaitBatch(job.status().batch() + 1);
    for (long last = System.nanoTime(); !stop.getAsBoolean(); ) {
      batch = awaitBatch(batch + 1);
      long now = System.nanoTime();
      gaps.add(now - last);
      last = now;
    }
    return gaps;
  }

  private long awaitBatch(long batch) {
    return totals.afterBatch(batch, ofMinutes(1)).getAll(List.of()).batch();
  }

  /** Ends the stream, and checks that a scan finds each event that was acknowledged. */
  void verify() {
    feeding = false;
    long sent = fed.join().position();
    StateQuery<String, Totals> query = totals.afterIngest("payments", sent, ofMinutes(1));
    long found = -KEYS;
    for (Page<String, Totals> page = query.page(StateQuery.MAX_PAGE);
        ;
        page = query.page(StateQuery.MAX_PAGE, page.next().get())) {
      found += page.entries().stream().mapToLong(entry -> entry.value().payments).sum();
      if (page.next().isEmpty()) {
        break;
      }
    }
    if (found != sent) {
      throw new IllegalStateException("The state has " + found + " of " + sent + " events.");
    }
  }

  @Override
  public void close() {
    feeding = false;
    try (server;
        job;
        publisher) {
      fed.join();
    }
  }
}
