package io.millrace.runner.internal.option;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/**
 * The options of all commands, by their long names without the dashes. One environment or file may
 * serve several commands, so a name is wrong only if none of them has it. The other commands are
 * built only for a name that is not of the one that runs.
 */
final class KnownOptions {
  private final Map<String, OptionSpec> own;
  private final Supplier<CommandLine> everyCommand;
  private @Nullable Map<String, OptionSpec> all;

  KnownOptions(CommandLine running, Supplier<CommandLine> everyCommand) {
    own = optionsOf(running);
    this.everyCommand = everyCommand;
  }

  private static Map<String, OptionSpec> optionsOf(CommandLine root) {
    var byName = new TreeMap<String, OptionSpec>();
    root.getSubcommands().values().stream()
        .flatMap(command -> command.getCommandSpec().options().stream())
        .filter(option -> !option.usageHelp() && !option.versionHelp())
        .forEach(option -> byName.put(option.longestName().substring(2), option));
    return byName;
  }

  Set<String> names() {
    return all().keySet();
  }

  boolean has(String name) {
    return find(name).isPresent();
  }

  /** Returns whether the option takes {@code KEY=VALUE}. */
  boolean isKeyed(String name) {
    return find(name).filter(option -> option.typeInfo().isMap()).isPresent();
  }

  boolean isRepeatable(String name) {
    return find(name).filter(OptionSpec::isMultiValue).isPresent();
  }

  /** What follows the name of a keyed option, as in {@code param-input}, is a key. */
  private Optional<OptionSpec> find(String name) {
    OptionSpec ofFirstWord = own.get(name.split("-", 2)[0]);
    boolean isOwn =
        own.containsKey(name) || (ofFirstWord != null && ofFirstWord.typeInfo().isMap());
    return Optional.ofNullable((isOwn ? own : all()).get(name));
  }

  private Map<String, OptionSpec> all() {
    if (all == null) {
      all = optionsOf(everyCommand.get());
    }
    return all;
  }
}
