package io.millrace.examples;

import static io.millrace.stream.Aggregators.count;

import io.millrace.Keyed;
import io.millrace.format.Avro;
import io.millrace.format.Text;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;

/** Keeps a count of each customer's orders, and writes every change to Kafka. */
public final class RunningCount implements JobDefinition {
  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.from(parameters);
    var orders = KafkaSource.of(kafka, parameters.required("input"), Avro.of(Order.class));
    var updates = KafkaSink.of(kafka, parameters.required("output"), Text.format(), Text.format());

    var pipeline = Pipeline.named("running-count");
    pipeline
        .read("orders", orders)
        .keyBy(Order::customer)
        .aggregate("counts", count())
        .updates()
        .map(update -> new Keyed<>(update.key(), update.value().toString()))
        .writeTo("updates", updates);
    return pipeline;
  }
}
