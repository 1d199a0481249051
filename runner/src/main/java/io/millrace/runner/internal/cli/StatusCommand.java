package io.millrace.runner.internal.cli;

import io.millrace.runner.internal.client.JobClient.Document;
import io.millrace.runner.internal.client.StatusText;
import io.millrace.runner.internal.client.Target;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "status", sortOptions = false, description = "Shows how a running job is doing.")
final class StatusCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Option(names = "--json", description = "Print all that the job reports, as JSON.")
  private boolean json;

  @Mixin private ClientArguments job = new ClientArguments();

  @Override
  public void run() {
    Document status = job.client().get(Target.of("status"));
    List<String> lines = json ? List.of(status.text()) : StatusText.of(status.tree());
    lines.forEach(spec.commandLine().getOut()::println);
  }
}
