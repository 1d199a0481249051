package io.millrace.runner.internal.option;

import io.millrace.MillraceException;
import io.millrace.internal.Suggestions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Reads options from environment variables: {@code MILLRACE_BATCH_SIZE} is {@code --batch-size}.
 */
final class Variables {
  static final String PREFIX = "MILLRACE_";

  private Variables() {}

  /** An empty variable counts as one that is not set. */
  static List<Setting> read(Map<String, String> environment, KnownOptions known) {
    var settings = new ArrayList<Setting>();
    new TreeMap<>(environment)
        .forEach(
            (variable, value) -> {
              if (variable.startsWith(PREFIX) && !value.isEmpty()) {
                settings.addAll(read(variable, value, known));
              }
            });
    return settings;
  }

  private static List<Setting> read(String variable, String value, KnownOptions known) {
    String rest = variable.substring(PREFIX.length());
    String name = nameOf(rest);
    if (known.has(name)) {
      Stream<String> values =
          known.isRepeatable(name)
              ? value.lines().filter(line -> !line.isBlank())
              : Stream.of(value);
      return values.map(each -> new Setting("--" + name, each, variable)).toList();
    }
    int split = rest.indexOf('_');
    if (split > 0 && known.isKeyed(name.substring(0, split))) {
      String key = rest.substring(split + 1);
      String spelt = key.equals(key.toUpperCase(Locale.ROOT)) ? nameOf(key) : key;
      return List.of(new Setting("--" + name.substring(0, split), spelt + "=" + value, variable));
    }
    // Others use the prefix too: Kubernetes adds variables for each service whose name has it.
    Optional<String> meant =
        Suggestions.misspelt(name, known.names())
            .map(Variables::variableOf)
            .or(() -> misspeltKeyed(rest, split, known))
            // Ignoring one of these would leave the job without the guard that was meant.
            .or(
                () ->
                    Optional.of(PREFIX + "HTTP_ADMIN_TOKEN")
                        .filter(unused -> rest.matches("(HTTP|ADMIN|READ)_.*TOKEN")));
    if (meant.isPresent()) {
      throw new MillraceException(
          "The variable " + variable + " is not an option. Did you mean " + meant.get() + "?");
    }
    return List.of();
  }

  private static Optional<String> misspeltKeyed(String rest, int split, KnownOptions known) {
    List<String> keyed = known.names().stream().filter(known::isKeyed).toList();
    return split <= 0
        ? Optional.empty()
        : Suggestions.misspelt(rest.substring(0, split), keyed)
            .map(name -> variableOf(name) + rest.substring(split));
  }

  private static String nameOf(String text) {
    return text.toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static String variableOf(String name) {
    return PREFIX + name.toUpperCase(Locale.ROOT).replace('-', '_');
  }
}
