package io.millrace.it.job;

import static io.millrace.stream.Aggregators.count;

import io.millrace.format.Json;
import io.millrace.format.Text;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.nio.file.Path;

/** Counts the lines in {@code in}. Given an {@code output}, it writes each {@code line=count}. */
public final class Counts implements JobDefinition {
  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("counts");
    var counts =
        pipeline
            .read("in", FileSource.of(Path.of("in"), Text.format()))
            .keyBy(line -> line)
            .aggregate("counts", count());
    parameters
        .optional("output")
        .ifPresent(
            output ->
                counts
                    .updates()
                    .map(each -> each.key() + "=" + each.value())
                    .writeTo("out", FileSink.of(Path.of(output), Json.format())));
    return pipeline;
  }
}
