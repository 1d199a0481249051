package io.millrace.launch;

import io.millrace.MillraceException;
import io.millrace.internal.Suggestions;
import io.millrace.io.Locations;
import java.nio.file.Path;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * A job's {@code -p key=value} arguments. The launcher refuses any that the job never asks for. One
 * thread uses it. A parameter that is missing or malformed gives a {@link MillraceException} that
 * names it.
 */
public final class Parameters {
  private final Map<String, String> values;
  private final Set<String> asked = new LinkedHashSet<>();

  private Parameters(Map<String, String> values) {
    this.values = Map.copyOf(values);
  }

  /** Returns these arguments, as for a test of a job. */
  public static Parameters of(Map<String, String> values) {
    return new Parameters(values);
  }

  /** Returns a parameter that must be given. */
  public String required(String key) {
    return optional(key).filter(value -> !value.isEmpty()).orElseThrow(() -> missing(key));
  }

  private MillraceException missing(String key) {
    String message = "The job needs the parameter '" + key + "'. Pass it as -p " + key + "=VALUE.";
    var given = new TreeSet<>(values.keySet());
    if (!given.isEmpty()) {
      message += " It was given: " + String.join(", ", given) + ".";
    }
    given.removeAll(asked);
    return new MillraceException(
        message
            + Suggestions.misspelt(key, given)
                .map(slip -> " Did you mean '" + key + "' for '" + slip + "'?")
                .orElse(""));
  }

  /** Returns a parameter that may be left out. One that is given may be empty. */
  public Optional<String> optional(String key) {
    asked.add(key);
    return Optional.ofNullable(values.get(key));
  }

  /** Returns a file or directory that must be given, as a local path or a URI. */
  public Path path(String key) {
    return Locations.of(required(key));
  }

  /** Returns a length of time that must be given, in ISO-8601 form such as {@code PT90M}. */
  public Duration duration(String key) {
    String text = required(key);
    try {
      return Duration.parse(text);
    } catch (DateTimeParseException e) {
      throw new MillraceException(
          "The parameter '"
              + key
              + "' is '"
              + text
              + "', but must be an ISO-8601 duration such as PT30S, PT90M or P7D.");
    }
  }

  /** Throws if a parameter was given that nothing has asked for, since it is probably misspelt. */
  public void requireAllUsed() {
    for (String key : new TreeSet<>(values.keySet())) {
      if (!asked.contains(key)) {
        throw new MillraceException(
            "The job has no parameter '"
                + key
                + "'. It takes: "
                + (asked.isEmpty() ? "none" : String.join(", ", asked))
                + "."
                + Suggestions.didYouMean(key, asked));
      }
    }
  }
}
