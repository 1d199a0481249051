package io.millrace.runner.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.examples.Examples;
import io.millrace.runner.internal.option.Invocation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/** Holds the manual's page on the launcher to what the launcher does. */
class ReferenceTest {
  private static final Pattern ROW =
      Pattern.compile("(?m)^\\| `(--[a-z-]+)( [^`]+)?` \\| ([a-z, ]+) \\|([^|]*)\\|");

  private final String page;
  private final Map<String, CommandLine> commands =
      new TreeMap<>(Main.commandLine(List.of()).getSubcommands());

  ReferenceTest() throws IOException {
    page = Files.readString(Path.of(System.getProperty("millrace.home"), "docs/launcher.md"));
    commands.remove("help");
  }

  private List<OptionSpec> optionsOf(String command) {
    return commands.get(command).getCommandSpec().options().stream()
        .filter(option -> !option.usageHelp() && !option.versionHelp())
        .toList();
  }

  private Set<String> commandsOf(MatchResult row) {
    return row.group(3).equals("all") ? commands.keySet() : Set.of(row.group(3).split(", ", -1));
  }

  @Test
  void tableHasEachOptionOnceWithItsCommands() {
    var listed = new ArrayList<String>();
    ROW.matcher(page)
        .results()
        .forEach(
            row ->
                commandsOf(row)
                    .forEach(
                        command ->
                            listed.add(
                                command
                                    + " "
                                    + row.group(1)
                                    + (row.group(2) == null ? "" : " VALUE"))));
    var real = new ArrayList<String>();
    commands
        .keySet()
        .forEach(
            command ->
                optionsOf(command)
                    .forEach(
                        option ->
                            real.add(
                                command
                                    + " "
                                    + option.longestName()
                                    + (option.typeInfo().isBoolean() ? "" : " VALUE"))));

    assertThat(listed).containsExactlyInAnyOrderElementsOf(real);
  }

  @Test
  void literalDefaultsInTheTableAreThoseOfTheHelp() {
    List<MatchResult> rows =
        ROW.matcher(page).results().filter(row -> row.group(4).matches(" `[^`]+` ")).toList();

    assertThat(rows).isNotEmpty();
    for (MatchResult row : rows) {
      for (String command : commandsOf(row)) {
        OptionSpec option = commands.get(command).getCommandSpec().findOption(row.group(1));
        assertThat(String.join(" ", option.description()))
            .contains("Default: " + row.group(4).strip().replace("`", "") + ".");
      }
    }
  }

  @Test
  void everyOptionCanComeFromAVariableAndFromTheFile(@TempDir Path directory) throws IOException {
    for (String command : commands.keySet()) {
      var variables = new TreeMap<String, String>();
      var properties = new ArrayList<String>();
      var flags = new TreeSet<>(Set.of(command));
      for (OptionSpec option : optionsOf(command)) {
        String name = option.longestName().substring(2);
        if (!name.equals("config")) {
          variables.put("MILLRACE_" + name.toUpperCase(Locale.ROOT).replace('-', '_'), "true");
          properties.add(name + "=true");
          flags.add("--" + name + (option.typeInfo().isBoolean() ? "" : "=true"));
        }
      }
      var file =
          Map.of("MILLRACE_CONFIG", Files.write(directory.resolve(command), properties).toString());

      for (Map<String, String> environment : List.of(variables, file)) {
        assertThat(Invocation.of(List.of(command), environment, Main::commandLine).arguments())
            .filteredOn(argument -> !argument.startsWith("--config="))
            .containsExactlyInAnyOrderElementsOf(flags);
      }
    }
  }

  @Test
  void everyCommandHasHelpAndARow() {
    for (String command : commands.keySet()) {
      Outcome help = Outcome.of(command, "--help");

      assertThat(help.code()).isZero();
      assertThat(help.out()).startsWith("Usage: millrace " + command);
      assertThat(page).containsPattern("(?m)^\\|[^|]*`" + command + "[ `]");
    }
  }

  @Test
  void everyExampleHasARow() {
    assertThat(Examples.byName().keySet()).allMatch(name -> page.contains("\n| `" + name + "` |"));
    assertThat(Examples.programsByName().keySet())
        .allMatch(name -> page.contains("\n| `" + name + "` |"));
  }
}
