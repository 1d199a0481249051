package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;

import io.millrace.format.Text;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windows;
import java.time.Duration;

/**
 * Copies ids through a {@link HeldSink}. It also counts them in a window that only a drain closes,
 * and then writes {@code total N} to the same topic.
 */
public final class Relay implements JobDefinition {
  @Override
  public Pipeline define(Parameters parameters) {
    var kafka =
        KafkaCluster.at(parameters.required("bootstrap"))
            .with("transaction.timeout.ms", parameters.optional("timeout").orElse("60000"));
    String input = parameters.required("input");
    String output = parameters.required("output");

    var pipeline = Pipeline.named(input);
    var ids =
        pipeline
            .read("in", KafkaSource.of(kafka, input, Text.format()))
            .eventTimeMillis(Long::parseLong, Duration.ZERO);
    ids.writeTo("out", HeldSink.of(kafka, output));
    ids.keyBy(id -> "all")
        .window(Windows.tumbling(Duration.ofDays(1)))
        .aggregate("ids", count())
        .closed()
        .map(day -> "total " + day.value())
        .writeTo("totals", KafkaSink.of(kafka, output, Text.format()));
    return pipeline;
  }
}
