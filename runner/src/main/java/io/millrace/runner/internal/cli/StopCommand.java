package io.millrace.runner.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.millrace.runner.internal.client.Target;
import io.millrace.runner.internal.client.TerminalText;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "stop",
    sortOptions = false,
    description = "Stops a running job, and waits for its last checkpoint.")
final class StopCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private ClientArguments job = new ClientArguments();

  @Override
  public void run() {
    JsonNode stopped = job.client().post(Target.of("stop"), Map.of()).tree();
    String name = TerminalText.line(stopped.path("job").asText());
    spec.commandLine()
        .getErr()
        .println("Job '" + name + "' stopped after batch " + stopped.path("batch") + ".");
  }
}
