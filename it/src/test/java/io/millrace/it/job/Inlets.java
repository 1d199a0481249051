package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;

import io.millrace.format.Json;
import io.millrace.launch.Parameters;
import io.millrace.source.ingest.IngestSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.nio.file.Path;

/** Counts the events of one ingest source, beside another whose disk never has room. */
public final class Inlets implements JobDefinition {
  record Event(String key) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("inlets");
    var events =
        IngestSource.of(parameters.path("journal"), Json.of(Event.class)).keepingFree(16 << 20);
    var full = IngestSource.of(Path.of("full"), Json.of(Event.class)).keepingFree(Long.MAX_VALUE);
    pipeline.read("events", events).keyBy(Event::key).aggregate("counts", count());
    pipeline.read("full", full).keyBy(Event::key).aggregate("none", count());
    return pipeline;
  }
}
