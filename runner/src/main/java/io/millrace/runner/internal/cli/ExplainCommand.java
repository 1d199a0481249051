package io.millrace.runner.internal.cli;

import io.millrace.internal.Facades;
import io.millrace.stream.Pipeline;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "explain",
    sortOptions = false,
    description =
        "Shows a job's stages, states, codecs and each sink's guarantee, without running it. Exits with 1 if it could not run.")
final class ExplainCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private JobArguments job = new JobArguments();

  @Override
  public void run() {
    Pipeline pipeline = job.pipeline();
    spec.commandLine().getOut().println(pipeline.explain().stripTrailing());
    Facades.open(pipeline).checked(plan -> List.of());
  }
}
