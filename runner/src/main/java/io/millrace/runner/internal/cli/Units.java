package io.millrace.runner.internal.cli;

import io.millrace.MillraceException;
import io.millrace.connector.Position;
import io.millrace.io.Locations;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of options. */
final class Units {
  private static final Pattern AMOUNT = Pattern.compile("(\\d{1,18}) ?([a-z]*)");

  private Units() {}

  /** Reads {@code 250ms}, {@code 10s}, {@code 5m} or {@code 2h}. */
  static final class Time implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      return Duration.ofMillis(
          amount(
              text,
              Map.of("ms", 1L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L),
              "a time such as 250ms, 10s, 5m or 2h"));
    }
  }

  /** Reads bytes, or {@code 64k}, {@code 512m} or {@code 2g}, as the JVM's own options do. */
  static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      String unit = text.replaceFirst("(?i)(?<=[kmg])i?b$", "");
      return amount(
          unit,
          Map.of("", 1L, "k", 1L << 10, "m", 1L << 20, "g", 1L << 30),
          "a size such as 64k, 512m or 2g");
    }
  }

  /** Reads a path, or the URI of a Hadoop file system. */
  static final class Location implements ITypeConverter<Path> {
    @Override
    public Path convert(String text) {
      if (text.isEmpty()) {
        throw new TypeConversionException("it is empty");
      } else if (text.matches("https?://.*")) {
        throw new TypeConversionException(
            "'" + text + "' is not a directory. A running job's address goes in --url");
      }
      try {
        return Locations.of(text);
      } catch (MillraceException e) {
        throw new TypeConversionException(MillraceException.reason(e));
      }
    }
  }

  /** Reads a position in a source. */
  static final class Place implements ITypeConverter<Position> {
    @Override
    public Position convert(String text) {
      try {
        return Position.parse(text);
      } catch (MillraceException e) {
        throw new TypeConversionException(MillraceException.reason(e));
      }
    }
  }

  private static long amount(String text, Map<String, Long> units, String expected) {
    Matcher parts = AMOUNT.matcher(text.toLowerCase(Locale.ROOT));
    Long unit = parts.matches() ? units.get(parts.group(2)) : null;
    if (unit == null || Long.parseLong(parts.group(1)) > Long.MAX_VALUE / unit) {
      throw new TypeConversionException("'" + text + "' is not " + expected);
    }
    return Long.parseLong(parts.group(1)) * unit;
  }
}
