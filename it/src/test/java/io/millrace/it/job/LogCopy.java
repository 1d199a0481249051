package io.millrace.it.job;

import io.millrace.format.Text;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;

/** Tails a log into gzip files of about a kilobyte. */
public final class LogCopy implements JobDefinition {
  @Override
  public Pipeline define(Parameters parameters) {
    var pipeline = Pipeline.named("log-copy");
    pipeline
        .read("log", FileSource.of(parameters.path("input"), Text.lines()).tailed())
        .writeTo(
            "copy", FileSink.of(parameters.path("output"), Text.lines()).rollingAt(1_000).gzip());
    return pipeline;
  }
}
