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

/** Counts and sums each customer's orders until five minutes pass without one, Kafka to Kafka. */
public final class CustomerSessions implements JobDefinition {
  record Spend(long orders, long cents) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.from(parameters);
    var orders = KafkaSource.of(kafka, parameters.required("input"), Avro.of(Order.class));
    var reports = KafkaSink.of(kafka, parameters.required("output"), Text.format(), Text.format());

    var pipeline = Pipeline.named("customer-sessions");
    pipeline
        .read("orders", orders)
        .eventTimeMillis(Order::ts, Duration.ofSeconds(1))
        .keyBy(Order::customer)
        .window(Windows.sessions(Duration.ofMinutes(5)))
        .aggregate("sessions", allOf(count(), sum(Order::cents), Spend::new))
        .closed()
        .map(CustomerSessions::report)
        .writeTo("reports", reports);
    return pipeline;
  }

  private static Keyed<String, String> report(Windowed<String, Spend> session) {
    return new Keyed<>(
        session.key() + "|" + session.start().toEpochMilli(),
        session.value().orders() + "," + session.value().cents());
  }
}
