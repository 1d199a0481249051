package io.millrace.examples;

import static io.millrace.stream.Aggregators.count;
import static java.util.Objects.requireNonNull;

import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Decoder;
import io.millrace.format.Conventions;
import io.millrace.format.Csv;
import io.millrace.format.Json;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.PerTask;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windows;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;

/**
 * Finds each key's bursts of rows in any CSV files, whose key and time columns are chosen by name.
 */
public final class Sessions implements JobDefinition {
  record Session(String key, Instant start, Instant end, long events) {}

  @Override
  public Pipeline define(Parameters parameters) {
    String key = parameters.required("key");
    String time = parameters.required("time");
    var rows = FileSource.of(parameters.path("input"), Csv.rows(List.of(key, time)));
    var sessions = FileSink.of(parameters.path("output"), Json.format());
    var conventions =
        parameters
            .optional("zone")
            .map(ZoneId::of)
            .map(Conventions.none()::inZone)
            .orElse(Conventions.none());
    var times = PerTask.of(() -> Json.of(Instant.class).with(conventions).decoder());

    var pipeline = Pipeline.named("sessions");
    pipeline
        .read("rows", rows)
        .eventTime(
            row -> instant(requireNonNull(row.get(time)), times.get()), parameters.duration("lag"))
        .keyBy(row -> requireNonNull(row.get(key)))
        .window(Windows.sessions(parameters.duration("gap")))
        .aggregate("sessions", count())
        .closed()
        .map(each -> new Session(each.key(), each.start(), each.end(), each.value()))
        .writeTo("sessions", sessions);
    return pipeline;
  }

  /** A JSON string may spell a time in all the ways that a CSV cell may. */
  private static Instant instant(String cell, Decoder<Instant> times) {
    var json = new ByteWriter();
    Json.format().encoder().encode(cell, json);
    return times.decode(json.toByteArray(), 0, json.size());
  }
}
