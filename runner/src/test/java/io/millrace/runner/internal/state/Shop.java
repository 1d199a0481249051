package io.millrace.runner.internal.state;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.sum;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMinutes;

import io.millrace.bytes.ByteWriter;
import io.millrace.format.Json;
import io.millrace.job.Job;
import io.millrace.job.JobOptions;
import io.millrace.runner.internal.http.ServerOptions;
import io.millrace.runner.internal.service.JobServer;
import io.millrace.scheduler.Millrace;
import io.millrace.source.ingest.IngestSource;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Stream;
import io.millrace.stream.TableRows;
import io.millrace.stream.Windows;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A real job behind a real server, which takes its sales over HTTP. */
final class Shop implements AutoCloseable {
  record Sale(String product, int till, long cents, long second) {}

  record Place(int till, String product) {}

  record Totals(long sales, long cents) {}

  final JobServer server = JobServer.listen(ServerOptions.loopback(0));
  final Job job;
  final DescribedClient client;

  Shop(Path directory) {
    this(directory, CompletableFuture.completedFuture(List.of()));
    job.awaitReady();
  }

  /** The job restores until it has its earlier sales. */
  Shop(Path directory, CompletableFuture<List<Sale>> earlier) {
    var pipeline = Pipeline.named("shop");
    Stream<Sale> sales =
        pipeline
            .read("sales", IngestSource.of(directory.resolve("journal"), Json.of(Sale.class)))
            .eventTime(sale -> Instant.ofEpochSecond(sale.second), Duration.ZERO);
    sales
        .keyBy(Sale::product)
        .aggregate(
            "totals", allOf(count(), sum(Sale::cents), Totals::new), TableRows.call(earlier::join));
    sales.keyBy(sale -> new Place(sale.till, sale.product)).aggregate("places", count());
    sales
        .keyBy(Sale::product)
        .window(Windows.tumbling(ofMinutes(1)))
        .retainingClosed(ofMinutes(2))
        .aggregate("minutes", sum(Sale::cents));
    job =
        Millrace.startAsync(
            pipeline, JobOptions.checkpointIn(directory.resolve("checkpoint")).parallelism(2));
    server.serve(job, pipeline);
    client = new DescribedClient(server.url());
  }

  /** Posts sales, and returns the parameter that makes a query wait for them. */
  String sell(List<Sale> sales) {
    var lines = new ByteWriter();
    for (Sale sale : sales) {
      Json.of(Sale.class).encoder().encode(sale, lines);
      lines.write('\n');
    }
    return "minPosition=sales:"
        + client
            .post("/v1/ingest/sales", new String(lines.toByteArray(), UTF_8))
            .body()
            .required("position");
  }

  @Override
  public void close() {
    try (server) {
      job.close();
    }
  }
}
