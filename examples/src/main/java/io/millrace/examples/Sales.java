package io.millrace.examples;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.sum;

import io.millrace.format.Avro;
import io.millrace.format.Csv;
import io.millrace.format.Json;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.file.FileSource;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windows;
import java.time.Duration;
import java.time.Instant;

/**
 * Totals orders per product category and minute. This is the job that {@code millrace demo} runs.
 */
public final class Sales implements JobDefinition {
  /** One order, as plain Avro binary. */
  public record Purchase(String product, long cents, Instant at) {}

  /** What a category sold in one minute. */
  public record Totals(long orders, long cents) {}

  record Product(String id, String category) {}

  record Sale(String category, long cents) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.from(parameters);
    var orders = KafkaSource.of(kafka, parameters.required("input"), Avro.of(Purchase.class));
    var reports = KafkaSink.of(kafka, parameters.required("output"), Json.format());
    var productFile = FileSource.of(parameters.path("products"), Csv.of(Product.class));

    var pipeline = Pipeline.named("sales");
    var products = pipeline.referenceTable("products", productFile, Product::id);
    pipeline
        .read("orders", orders)
        .eventTime(Purchase::at, Duration.ofSeconds(10))
        .enrich(
            products,
            Purchase::product,
            (order, product) -> new Sale(product.category(), order.cents()))
        .keyBy(Sale::category)
        .window(Windows.tumbling(Duration.ofMinutes(1)))
        .aggregate("totals", allOf(count(), sum(Sale::cents), Totals::new))
        .closed()
        .writeTo("reports", reports);
    return pipeline;
  }
}
