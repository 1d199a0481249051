package io.millrace.runner.internal.cli;

import io.millrace.MillraceException;
import io.millrace.connector.Position;
import io.millrace.engine.Engine;
import io.millrace.job.JobOptions;
import io.millrace.job.Rewind;
import io.millrace.scheduler.Millrace;
import io.millrace.stream.Pipeline;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "rewind",
    sortOptions = false,
    description =
        "Moves a stopped job's source, so that the next run reads from there and its sinks write the output anew.")
final class RewindCommand implements Runnable {
  @Mixin private JobArguments job = new JobArguments();

  @Option(
      names = "--to",
      paramLabel = "POSITION",
      required = true,
      converter = Units.Place.class,
      description = "earliest, latest, an ISO time, or offsets such as orders-0:5,orders-1:7.")
  private Position position = Position.earliest();

  @Option(
      names = "--source",
      paramLabel = "NAME",
      description = "The source to move, if the job has several.")
  private @Nullable String source;

  @Option(
      names = "--keep-state",
      description = "Keep the source's states and watermark. By default they start afresh.")
  private boolean keepState;

  @Mixin private CheckpointArguments checkpoint = new CheckpointArguments();
  @Mixin private SparkArguments spark = new SparkArguments();

  @Override
  public void run() {
    JobOptions options = checkpoint.options();
    Pipeline pipeline = job.pipeline();
    if (source == null && pipeline.sources().size() != 1) {
      throw new MillraceException(
          "Choose one of the sources " + pipeline.sources() + " with --source.");
    }
    Rewind afresh = Rewind.of(source == null ? pipeline.sources().get(0) : source, position);
    Rewind rewind = keepState ? afresh.keepingState() : afresh;
    try (Engine cluster = spark.engine(job, checkpoint.engineOptions()).orElse(null)) {
      Millrace.rewind(pipeline, cluster == null ? options : options.engine(cluster), rewind);
    }
  }
}
