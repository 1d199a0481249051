package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;

import io.millrace.launch.Parameters;
import io.millrace.sink.console.ConsoleSink;
import io.millrace.source.generator.GeneratorSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;

/** Counts generated numbers, and so needs nothing outside the JVM. */
public final class Generated implements JobDefinition {
  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("generated");
    pipeline
        .read(
            "numbers",
            GeneratorSource.<Long>of(1, (index, random) -> index).inPartitions(3).limitedTo(1_000))
        .keyBy(number -> "all")
        .aggregate("counts", count())
        .updates()
        .map(update -> update.key() + "=" + update.value())
        .writeTo("console", ConsoleSink.plain());
    return pipeline;
  }
}
