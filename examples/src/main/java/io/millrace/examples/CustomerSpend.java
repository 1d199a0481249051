package io.millrace.examples;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.sum;

import io.millrace.Keyed;
import io.millrace.format.Avro;
import io.millrace.format.Text;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windowed;
import io.millrace.stream.Windows;
import java.time.Duration;

/** Counts and sums each customer's orders per hour, from Kafka to Kafka. */
public final class CustomerSpend implements JobDefinition {
  record Spend(long orders, long cents) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.from(parameters);
    var orders = KafkaSource.of(kafka, parameters.required("input"), Avro.of(Order.class));
    var reports = KafkaSink.of(kafka, parameters.required("output"), Text.format(), Text.format());

    var pipeline = Pipeline.named("customer-spend");
    pipeline
        .read("orders", orders)
        .eventTimeMillis(Order::ts, Duration.ofSeconds(1))
        .keyBy(Order::customer)
        .window(Windows.tumbling(Duration.ofHours(1)))
        .aggregate("spend", allOf(count(), sum(Order::cents), Spend::new))
        .closed()
        .map(CustomerSpend::report)
        .writeTo("reports", reports);
    return pipeline;
  }

  private static Keyed<String, String> report(Windowed<String, Spend> hour) {
    return new Keyed<>(
        hour.key() + "|" + hour.start().toEpochMilli(),
        hour.value().orders() + "," + hour.value().cents());
  }
}
