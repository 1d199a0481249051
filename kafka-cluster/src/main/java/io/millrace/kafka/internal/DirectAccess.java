package io.millrace.kafka.internal;

import io.millrace.MillraceException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;

/**
 * Decides whether Millrace fetches and produces record batches itself, through {@link Brokers}, or
 * leaves that to Kafka's consumer and producer, which cost several objects for each record.
 */
final class DirectAccess {
  private static final String SWITCH = "millrace.direct";

  /** The classes that direct access stands on are not Kafka's API, and move between releases. */
  private static final boolean LIBRARY_FITS = libraryVersion().startsWith("4.4.");

  /** What only Kafka's own clients act on. */
  private static final Pattern STANDARD_ONLY =
      Pattern.compile(
          "interceptor\\.classes|metric\\.reporters|enable\\.metrics\\.push|client\\.rack|retries"
              + "|partitioner\\..*|compression\\..*\\.level|transaction\\.two\\.phase\\..*");

  private DirectAccess() {}

  static boolean suits(Map<String, String> properties) {
    String wanted = properties.getOrDefault(SWITCH, "true").strip();
    if (!wanted.equals("true") && !wanted.equals("false")) {
      throw new MillraceException(
          "The Kafka property " + SWITCH + " must be true or false, not '" + wanted + "'.");
    }
    return wanted.equals("true")
        && LIBRARY_FITS
        && properties.keySet().stream().noneMatch(STANDARD_ONLY.asMatchPredicate());
  }

  private static String libraryVersion() {
    var about = new Properties();
    try (InputStream in =
        DirectAccess.class.getResourceAsStream("/kafka/kafka-version.properties")) {
      if (in != null) {
        about.load(in);
      }
      return about.getProperty("version", "");
    } catch (IOException e) {
      return "";
    }
  }
}
