package io.millrace.it.job;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.approxCountDistinct;
import static io.millrace.stream.Aggregators.approxQuantile;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.millrace.format.Json;
import io.millrace.format.Parquet;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;

/** Uses the libraries of which Spark has other versions: Jackson, DataSketches and Parquet. */
public final class BundledLibraries implements JobDefinition {
  record Visit(String page, @JsonProperty("who") String user, double seconds) {}

  record Summary(long users, double longest) {}

  record Row(String page, long users, double longest) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("libraries");
    pipeline
        .read("visits", FileSource.of(parameters.path("input"), Json.of(Visit.class)))
        .keyBy(Visit::page)
        .aggregate(
            "pages",
            allOf(
                approxCountDistinct(Visit::user), approxQuantile(1, Visit::seconds), Summary::new))
        .updates()
        .map(page -> new Row(page.key(), page.value().users(), page.value().longest()))
        .writeTo("rows", FileSink.of(parameters.path("output"), Parquet.of(Row.class)));
    return pipeline;
  }
}
