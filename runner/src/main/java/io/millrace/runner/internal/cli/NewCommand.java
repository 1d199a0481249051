package io.millrace.runner.internal.cli;

import io.millrace.runner.internal.starter.Starter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "new", description = "Writes a Maven project with one job and its test.")
final class NewCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Parameters(paramLabel = "DIR", description = "A new or empty directory, which names the job.")
  private Path directory = Path.of("");

  @Override
  public void run() {
    var starter = Starter.in(directory, Main.Version.number());
    starter.write();
    spec.commandLine()
        .getOut()
        .print(starter.nextSteps(System.getProperty("millrace.launcher", "millrace")));
  }
}
