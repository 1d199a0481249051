package io.millrace.runner.internal.cli;

import io.millrace.MillraceException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * The {@code millrace} command. It exits with 0 on success, 1 on a failure and 2 on a wrong command
 * line.
 */
@Command(
    name = "millrace",
    description = "Runs micro-batch stream processing jobs.",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    subcommands = {
      DemoCommand.class,
      RunCommand.class,
      RewindCommand.class,
      SavepointCommand.class,
      InspectCommand.class,
      CatCommand.class,
      ProduceCommand.class,
      BrokerCommand.class
    })
public final class Main {
  private Main() {}

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "millrace "
            + Objects.toString(Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
      };
    }
  }

  public static void main(String[] arguments) {
    int code = 1;
    try {
      code = commandLine().execute(arguments);
    } catch (Error failure) {
      report(failure);
    } finally {
      Shutdown.exit(code);
    }
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(Main::refuse)
        .setExecutionExceptionHandler((failure, command, parsed) -> report(failure));
  }

  private static int refuse(ParameterException mistake, String[] arguments) {
    CommandLine command = mistake.getCommandLine();
    if (arguments.length == 0) {
      command.usage(command.getErr());
    } else {
      command.getErr().println(mistake.getMessage());
      UnmatchedArgumentException.printSuggestions(mistake, command.getErr());
      command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    }
    return CommandLine.ExitCode.USAGE;
  }

  /**
   * Prints a failure, with its stack trace only if it is a bug or MILLRACE_DEBUG is set, and
   * returns the exit code.
   */
  static int report(Throwable failure) {
    if (failure instanceof MillraceException && System.getenv("MILLRACE_DEBUG") == null) {
      System.err.println("Error: " + failure.getMessage());
    } else {
      failure.printStackTrace(System.err);
    }
    return CommandLine.ExitCode.SOFTWARE;
  }
}
