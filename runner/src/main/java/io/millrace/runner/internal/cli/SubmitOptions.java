package io.millrace.runner.internal.cli;

import io.millrace.MillraceException;
import io.millrace.runner.internal.option.Invocation;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/**
 * Tells the launcher script whether a command line asks for Spark, since only the script can
 * replace the process. It prints the options for {@code spark-submit}, each ended by a zero byte.
 * For a wrong command line it prints nothing, and {@link Main} then says what is wrong.
 */
public final class SubmitOptions {
  private SubmitOptions() {}

  public static void main(String[] arguments) {
    of(List.of(arguments), System.getenv()).forEach(option -> System.out.print(option + '\0'));
    System.out.flush();
  }

  static List<String> of(List<String> arguments, Map<String, String> environment) {
    try {
      List<String> all = Invocation.of(arguments, environment, Main::commandLine).arguments();
      List<CommandLine> commands =
          Main.commandLine(all).parseArgs(all.toArray(String[]::new)).asCommandLineList();
      CommandLine command = commands.get(commands.size() - 1);
      return command.getMixins().get("spark") instanceof SparkArguments spark
              && !command.isUsageHelpRequested()
              && !command.isVersionHelpRequested()
          ? spark.submitOptions()
          : List.of();
    } catch (ParameterException | MillraceException mistake) {
      return List.of();
    }
  }
}
