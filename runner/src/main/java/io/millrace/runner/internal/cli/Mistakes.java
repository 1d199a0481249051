package io.millrace.runner.internal.cli;

import io.millrace.internal.Suggestions;
import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.IParameterExceptionHandler;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Says what is wrong with a command line.
 *
 * @param origins the variables and properties that added to it, which the user may have forgotten
 */
record Mistakes(List<String> origins) implements IParameterExceptionHandler {
  @Override
  public int handleParseException(ParameterException mistake, String[] arguments) {
    CommandLine command = mistake.getCommandLine();
    PrintWriter err = command.getErr();
    if (arguments.length == 0) {
      command.usage(err);
      return CommandLine.ExitCode.USAGE;
    }
    err.println(
        mistake instanceof UnmatchedArgumentException unknown && !unknown.getUnmatched().isEmpty()
            ? describe(unknown.getUnmatched().get(0), command)
            : mistake.getMessage());
    if (mistake.getArgSpec() instanceof OptionSpec option
        && option.longestName().equals("--conf")) {
      err.println("--conf is a setting of Spark. A file of options goes in --config.");
    }
    if (!origins.isEmpty()) {
      err.println("Options also came from " + String.join(", ", origins) + ".");
    }
    err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    return CommandLine.ExitCode.USAGE;
  }

  /** The value of a misspelt option is left out, since it may be a secret. */
  private static String describe(String argument, CommandLine command) {
    if (argument.startsWith("-")) {
      String name = argument.replaceFirst("(?s)=.*", "");
      return "Unknown option '"
          + name
          + "'."
          + Suggestions.didYouMean(name, command.getCommandSpec().optionsMap().keySet());
    } else if (command.getParent() == null) {
      List<String> commands =
          command.getSubcommands().keySet().stream().map(name -> "millrace " + name).toList();
      return "Unknown command '"
          + argument
          + "'."
          + Suggestions.didYouMean("millrace " + argument, commands);
    }
    boolean isParameter =
        argument.contains("=") && command.getCommandSpec().findOption("-p") != null;
    return "Unexpected argument '"
        + argument
        + "'."
        + (isParameter ? " A parameter of the job needs -p before it." : "");
  }
}
