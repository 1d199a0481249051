package io.millrace.runner.internal.cli;

import java.util.List;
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
    of(arguments).forEach(option -> System.out.print(option + '\0'));
    System.out.flush();
  }

  private static List<String> of(String[] arguments) {
    try {
      List<CommandLine> commands = Main.commandLine().parseArgs(arguments).asCommandLineList();
      CommandLine command = commands.get(commands.size() - 1);
      return command.getMixins().get("spark") instanceof SparkArguments spark
              && !command.isUsageHelpRequested()
              && !command.isVersionHelpRequested()
          ? spark.submitOptions()
          : List.of();
    } catch (ParameterException mistake) {
      return List.of();
    }
  }
}
