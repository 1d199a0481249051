package io.millrace.examples;

import static io.millrace.stream.Aggregators.count;

import io.millrace.format.Json;
import io.millrace.launch.Parameters;
import io.millrace.source.ingest.IngestSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;

/**
 * Counts events by key, with no broker. Lines such as {@code {"key":"a"}} are posted to {@code
 * /v1/ingest/events}, or sent to the TCP port that the parameter {@code port} names.
 */
public final class EventCounter implements JobDefinition {
  record Event(String key) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var journal = IngestSource.of(parameters.path("journal"), Json.of(Event.class));
    var events =
        parameters
            .optional("port")
            .map(Integer::parseInt)
            .map(journal::listeningOn)
            .orElse(journal);

    var pipeline = Pipeline.named("event-counter");
    pipeline.read("events", events).keyBy(Event::key).aggregate("counts", count());
    return pipeline;
  }
}
