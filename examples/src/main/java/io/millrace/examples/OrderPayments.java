package io.millrace.examples;

import io.millrace.Joined;
import io.millrace.Keyed;
import io.millrace.format.Avro;
import io.millrace.format.Text;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.time.Duration;

/** Pairs each order with the payments that follow it within ten minutes, from two Kafka topics. */
public final class OrderPayments implements JobDefinition {
  private static final Duration LAG = Duration.ofSeconds(1);

  record Placed(String id, long cents, long ts) {}

  record Payment(String order, long cents, long ts) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.from(parameters);
    var placed = KafkaSource.of(kafka, parameters.required("orders"), Avro.of(Placed.class));
    var paid = KafkaSource.of(kafka, parameters.required("payments"), Avro.of(Payment.class));
    var pairs = KafkaSink.of(kafka, parameters.required("output"), Text.format(), Text.format());

    var pipeline = Pipeline.named("order-payments");
    var orders = pipeline.read("orders", placed).eventTimeMillis(Placed::ts, LAG).keyBy(Placed::id);
    var payments =
        pipeline.read("payments", paid).eventTimeMillis(Payment::ts, LAG).keyBy(Payment::order);
    orders
        .join("waiting", payments, Duration.ZERO, Duration.ofMinutes(10))
        .inner()
        .map(OrderPayments::report)
        .writeTo("pairs", pairs);
    return pipeline;
  }

  private static Keyed<String, String> report(Joined<Placed, Payment> pair) {
    return new Keyed<>(
        pair.left().id() + "|" + pair.right().ts(),
        pair.left().cents() + "," + pair.right().cents());
  }
}
