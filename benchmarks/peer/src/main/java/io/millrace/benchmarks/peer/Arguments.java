package io.millrace.benchmarks.peer;

import java.util.HashMap;
import java.util.Map;

/** A job's {@code NAME=VALUE} arguments. */
public final class Arguments {
  private final Map<String, String> values = new HashMap<>();

  public Arguments(String... arguments) {
    for (String argument : arguments) {
      String[] pair = argument.split("=", 2);
      values.put(pair[0], pair[1]);
    }
  }

  public String get(String name) {
    String value = values.get(name);
    if (value == null) {
      throw new IllegalArgumentException("The argument '" + name + "' is missing.");
    }
    return value;
  }

  /** Returns the settings for Kafka's consumers, which are given as {@code consumer.NAME}. */
  public Map<String, String> consumerSettings() {
    String prefix = "consumer.";
    var settings = new HashMap<String, String>();
    values.forEach(
        (name, value) -> {
          if (name.startsWith(prefix)) {
            settings.put(name.substring(prefix.length()), value);
          }
        });
    return settings;
  }
}
