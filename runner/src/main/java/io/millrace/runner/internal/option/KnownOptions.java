package io.millrace.runner.internal.option;

import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/**
 * The options of all commands, by their long names without the dashes. One environment or file may
 * serve several commands, so a name is wrong only if none of them has it.
 */
final class KnownOptions {
  private final Map<String, OptionSpec> byName = new TreeMap<>();

  KnownOptions(CommandLine root) {
    root.getSubcommands().values().stream()
        .flatMap(command -> command.getCommandSpec().options().stream())
        .filter(option -> !option.usageHelp() && !option.versionHelp())
        .forEach(option -> byName.put(option.longestName().substring(2), option));
  }

  Set<String> names() {
    return byName.keySet();
  }

  /** Returns whether the option takes {@code KEY=VALUE}. */
  boolean isKeyed(String name) {
    OptionSpec option = byName.get(name);
    return option != null && option.typeInfo().isMap();
  }

  boolean isRepeatable(String name) {
    OptionSpec option = byName.get(name);
    return option != null && option.isMultiValue();
  }
}
