package io.millrace.connector;

import io.millrace.MillraceException;
import java.io.Serializable;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.Map;

/**
 * A place in a source to start at, or to rewind to. It is immutable. Kinds may be added, and a
 * source must refuse those that it does not know.
 */
public sealed interface Position extends Serializable {
  /** The oldest record that the source still has. */
  record Earliest() implements Position {}

  /** Just after the newest record. */
  record Latest() implements Position {}

  /** In each partition, the first record whose timestamp in the source is not before this time. */
  record At(Instant time) implements Position {}

  /** An offset for every partition, by its name, such as {@code orders-2}. */
  record Offsets(Map<String, Long> offsets) implements Position {
    public Offsets {
      offsets = Map.copyOf(offsets);
    }
  }

  /** Returns the position of the oldest record that the source still has. */
  static Position earliest() {
    return new Earliest();
  }

  /** Returns the position just after the newest record. */
  static Position latest() {
    return new Latest();
  }

  /** Returns the position of each partition's first record whose timestamp is not before a time. */
  static Position at(Instant time) {
    return new At(time);
  }

  /** Returns the position that has an offset for every partition, by its name. */
  static Position offsets(Map<String, Long> offsets) {
    return new Offsets(offsets);
  }

  /**
   * Reads {@code earliest}, {@code latest}, an ISO time with an offset, or {@code
   * orders-0:5,orders-1:7}.
   */
  static Position parse(String text) {
    if (text.equals("earliest") || text.equals("latest")) {
      return text.equals("earliest") ? earliest() : latest();
    } else if (text.matches("[^:,]+:\\d{1,18}(,[^:,]+:\\d{1,18})*")
        && !text.matches("\\d{4}-\\d\\d-\\d\\dT.*")) {
      var offsets = new HashMap<String, Long>();
      for (String pair : text.split(",", -1)) {
        int colon = pair.indexOf(':');
        if (offsets.put(pair.substring(0, colon), Long.parseLong(pair.substring(colon + 1)))
            != null) {
          throw new MillraceException(
              "'" + text + "' names " + pair.substring(0, colon) + " twice.");
        }
      }
      return offsets(offsets);
    }
    try {
      return at(OffsetDateTime.parse(text).toInstant());
    } catch (DateTimeParseException e) {
      throw new MillraceException(
          "'"
              + text
              + "' is not a position. Use earliest, latest, a time such as 2026-01-31T12:00:00Z, or offsets such as orders-0:150,orders-1:42.",
          e);
    }
  }
}
