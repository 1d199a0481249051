package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;

import io.millrace.format.Json;
import io.millrace.jdbc.Database;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.sink.jdbc.JdbcSink;
import io.millrace.source.ingest.IngestSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.nio.file.Path;

/** Counts the events of a journal by key, and writes each change to a table and to files. */
public final class Changes implements JobDefinition {
  record Event(String key) {}

  record Change(String name, long total) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("tally");
    var changes =
        pipeline
            .read(
                "events",
                IngestSource.of(Path.of("journal"), Json.of(Event.class)).keepingFree(16 << 20))
            .keyBy(Event::key)
            .aggregate("counts", count())
            .updates()
            .map(count -> new Change(count.key(), count.value()));
    changes.writeTo(
        "table",
        JdbcSink.of(
            Database.at(parameters.required("url")).with("user", "postgres"),
            parameters.required("table"),
            Change.class));
    changes.writeTo("files", FileSink.of(parameters.path("files"), Json.format()));
    return pipeline;
  }
}
