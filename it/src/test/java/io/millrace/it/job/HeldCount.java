package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;

import io.millrace.Keyed;
import io.millrace.examples.Order;
import io.millrace.format.Avro;
import io.millrace.format.Text;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;

/** Is {@code running-count}, but waits before each order while there is a file {@link #HOLD}. */
public final class HeldCount implements JobDefinition {
  public static final String HOLD = "READING";

  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.at(parameters.required("bootstrap"));
    var orders = KafkaSource.of(kafka, parameters.required("input"), Avro.of(Order.class));
    var updates = KafkaSink.of(kafka, parameters.required("output"), Text.format(), Text.format());

    var pipeline = Pipeline.named(parameters.required("input"));
    pipeline
        .read("orders", orders)
        .map(
            order -> {
              Hold.waitWhileThereIs(HOLD);
              return order;
            })
        .keyBy(Order::customer)
        .aggregate("counts", count())
        .updates()
        .map(update -> new Keyed<>(update.key(), update.value().toString()))
        .writeTo("updates", updates);
    return pipeline;
  }
}
