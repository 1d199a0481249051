package io.millrace.runner.internal.state;

import io.millrace.MillraceException;
import io.millrace.internal.Suggestions;
import java.lang.reflect.Type;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The parameters of a request. Whatever is wrong with one throws a {@link BadParameter}. */
final class QueryString {
  private final Map<String, List<String>> values = new HashMap<>();

  QueryString(String encoded, List<String> known) {
    for (String pair : encoded.split("&", -1)) {
      if (!pair.isEmpty()) {
        String[] parts = pair.replace('+', ' ').split("=", 2);
        String name = decode(parts[0], parts[0]);
        if (!known.contains(name)) {
          String taken = known.isEmpty() ? "none" : "only " + String.join(", ", known);
          throw new BadParameter(
              name, "this route takes " + taken + "." + Suggestions.didYouMean(name, known));
        }
        values
            .computeIfAbsent(name, unused -> new ArrayList<>())
            .add(parts.length == 1 ? "" : decode(name, parts[1]));
      }
    }
  }

  static String decode(String name, String encoded) {
    try {
      return KeyText.decode(encoded);
    } catch (MillraceException e) {
      throw new BadParameter(name, MillraceException.reason(e));
    }
  }

  static Object key(String name, String text, Type type) {
    try {
      return KeyText.parse(text, type);
    } catch (MillraceException e) {
      throw new BadParameter(
          name, "'" + text + "' is not a " + KeyText.nameOf(type) + ": " + e.getMessage());
    }
  }

  static long number(String name, String text, long least, long most) {
    if (text.matches("\\d{1,18}")
        && Long.parseLong(text) >= least
        && Long.parseLong(text) <= most) {
      return Long.parseLong(text);
    }
    throw new BadParameter(
        name,
        "'"
            + text
            + "' is not a whole number from "
            + least
            + (most == Long.MAX_VALUE ? " up." : " to " + most + "."));
  }

  List<String> all(String name) {
    return values.getOrDefault(name, List.of());
  }

  Optional<String> text(String name) {
    if (all(name).size() > 1) {
      throw new BadParameter(name, "it may be given only once.");
    }
    return all(name).stream().findFirst();
  }

  Optional<Long> number(String name, long least, long most) {
    return text(name).map(text -> number(name, text, least, most));
  }

  Optional<Instant> time(String name) {
    try {
      return text(name).map(Instant::parse);
    } catch (DateTimeParseException e) {
      throw new BadParameter(
          name, "'" + e.getParsedString() + "' is not a time such as 2026-01-31T12:00:00Z.");
    }
  }
}
