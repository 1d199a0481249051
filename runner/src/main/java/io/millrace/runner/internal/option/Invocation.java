package io.millrace.runner.internal.option;

import io.millrace.MillraceException;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgGroupSpec;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/**
 * A command line, with the options that the environment and a file add spelt as flags, so that all
 * three are read and checked alike. A flag wins over a variable, and that over the file; options
 * that take {@code KEY=VALUE} do so key by key.
 *
 * @param origins the variables and properties that were added
 */
public record Invocation(List<String> arguments, List<String> origins) {
  private static final String CONFIG = "--config";
  private static final String URL = "--url";

  /** Gives each command the option that names the file. */
  public static CommandLine withConfigOption(CommandLine root) {
    for (CommandLine command : root.getSubcommands().values()) {
      if (!command.getCommandSpec().helpCommand()) {
        command
            .getCommandSpec()
            .addOption(
                OptionSpec.builder(CONFIG)
                    .paramLabel("FILE")
                    .type(String.class)
                    .description("A properties file of options, named without their dashes.")
                    .build());
      }
    }
    return root;
  }

  /**
   * Completes a command line, leaving any mistake in its own arguments for the parser to report.
   *
   * @param parsers gives a parser for some arguments, and for none a parser of every command
   * @throws MillraceException if a variable or the file is wrong
   */
  public static Invocation of(
      List<String> given,
      Map<String, String> environment,
      Function<List<String>, CommandLine> parsers) {
    if (given.stream().noneMatch(argument -> argument.startsWith(CONFIG))
        && environment.keySet().stream().noneMatch(name -> name.startsWith(Variables.PREFIX))) {
      return new Invocation(given, List.of());
    }
    CommandLine root = parsers.apply(given);
    root.getSubcommands()
        .values()
        .forEach(command -> command.getCommandSpec().parser().collectErrors(true));
    root.getCommandSpec().parser().collectErrors(true);
    ParseResult flags = root.parseArgs(given.toArray(String[]::new)).subcommand();
    if (flags == null
        || flags.isUsageHelpRequested()
        || flags.isVersionHelpRequested()
        || flags.commandSpec().helpCommand()) {
      return new Invocation(given, List.of());
    }
    var known = new KnownOptions(root, () -> parsers.apply(List.of()));
    List<Setting> variables = Variables.read(environment, known);
    List<Setting> properties =
        Optional.ofNullable(flags.<String>matchedOptionValue(CONFIG, null))
            .or(() -> valueOf(CONFIG, variables))
            .map(file -> PropertiesFile.read(Path.of(file), known))
            .orElse(List.of());
    return completed(given, flags, variables, properties);
  }

  private static Invocation completed(
      List<String> given, ParseResult flags, List<Setting> variables, List<Setting> properties) {
    CommandSpec command = flags.commandSpec();
    var settled = new HashSet<ArgSpec>();
    flags.matchedOptions().forEach(option -> settle(option, settled));
    var arguments = new ArrayList<>(given);
    var origins = new ArrayList<String>();
    for (List<Setting> source : List.of(variables, properties)) {
      List<Setting> taken =
          source.stream()
              .filter(setting -> command.optionsMap().containsKey(setting.option()))
              .filter(setting -> !settled.contains(command.findOption(setting.option())))
              .toList();
      var added = new ArrayList<String>();
      for (Setting setting : taken) {
        OptionSpec option = command.findOption(setting.option());
        if (option.typeInfo().isBoolean() && !isOn(setting)) {
          settled.add(option);
        } else {
          settle(option, settled);
          added.add(
              setting.option() + (option.typeInfo().isBoolean() ? "" : "=" + setting.value()));
          origins.add(setting.origin());
        }
      }
      // Of two values for one key the later wins, so a weaker source goes in front.
      arguments.addAll(given.indexOf(command.name()) + 1, added);
    }
    if (command.optionsMap().containsKey(URL) && !settled.contains(command.findOption(URL))) {
      servedAt(Stream.concat(variables.stream(), properties.stream()).toList())
          .ifPresent(url -> arguments.add(given.indexOf(command.name()) + 1, URL + "=" + url));
    }
    return new Invocation(arguments, origins.stream().distinct().toList());
  }

  /**
   * Returns where the job that runs with these settings listens, so that its clients do not call
   * another.
   */
  private static Optional<String> servedAt(List<Setting> settings) {
    String scheme = valueOf("--http-keystore", settings).isPresent() ? "https://" : "http://";
    return valueOf("--http", settings)
        .map(
            address ->
                scheme + address.replaceFirst("^(?=\\d+$)|^(0\\.0\\.0\\.0|\\[::]):", "127.0.0.1:"));
  }

  /** Closes an option to weaker sources, and with it those that it excludes. */
  private static void settle(OptionSpec option, Set<ArgSpec> settled) {
    ArgGroupSpec group = option.group();
    if (group != null && group.exclusive()) {
      settled.addAll(group.args());
    } else if (!option.typeInfo().isMap()) {
      settled.add(option);
    }
  }

  private static boolean isOn(Setting setting) {
    if (!setting.value().matches("(?i)true|false|1|0")) {
      throw new MillraceException(
          setting.origin() + " is '" + setting.value() + "', but must be true or false.");
    }
    return setting.value().matches("(?i)true|1");
  }

  private static Optional<String> valueOf(String option, List<Setting> settings) {
    return settings.stream()
        .filter(setting -> setting.option().equals(option))
        .map(Setting::value)
        .findFirst();
  }
}
