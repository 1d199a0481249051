package io.millrace.runner.internal.cli;

import io.millrace.runner.internal.client.Target;
import io.millrace.scheduler.Millrace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "savepoint",
    sortOptions = false,
    customSynopsis = {
      "millrace savepoint [--url=URL] [OPTIONS] DIR",
      "   or: millrace savepoint CHECKPOINT DIR"
    },
    description = {
      "Copies a job's state to a directory that stands alone.",
      "With DIR alone, the running job takes a fresh snapshot and writes it there. With its CHECKPOINT too, the newest snapshot in that is copied."
    })
final class SavepointCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Parameters(
      arity = "1..2",
      paramLabel = "[CHECKPOINT] DIR",
      hideParamSyntax = true,
      converter = Units.Location.class,
      description = "The job's checkpoint, and a new or empty directory for the savepoint.")
  private List<Path> places = new ArrayList<>();

  @Mixin private ClientArguments job = new ClientArguments();

  @Override
  public void run() {
    Path directory = places.get(places.size() - 1);
    long batch =
        places.size() == 2 ? Millrace.savepoint(places.get(0), directory) : askJob(directory);
    spec.commandLine()
        .getErr()
        .println("Saved the state after batch " + batch + " in " + directory + ".");
  }

  private long askJob(Path directory) {
    var request = Map.of("directory", directory.toAbsolutePath().toString());
    return job.client().post(Target.of("savepoint"), request).tree().path("batch").asLong();
  }
}
