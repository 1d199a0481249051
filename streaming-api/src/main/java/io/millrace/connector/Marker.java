package io.millrace.connector;

import io.millrace.MillraceException;
import java.io.Serializable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Proof that a sink has a batch. The sink stores it under its {@link WriterContext#id}.
 *
 * @param epoch which run of the checkpoint committed it, from 1
 * @param entryHash the hash of the batch's log entry
 */
public record Marker(long epoch, long batch, String entryHash) implements Serializable {
  private static final Pattern TEXT =
      Pattern.compile("v1 epoch=(\\d{1,18}) batch=(\\d{1,18}) entry=([0-9a-f]+)");

  /** Returns the stored form: one line of ASCII. */
  public String toText() {
    return "v1 epoch=" + epoch + " batch=" + batch + " entry=" + entryHash;
  }

  /** Reads the stored form. {@code where} names the place it was kept, for the error message. */
  public static Marker parse(String text, String where) {
    Matcher parts = TEXT.matcher(text.strip());
    if (!parts.matches()) {
      throw new MillraceException(
          "The sink marker in " + where + " is damaged, or from a newer Millrace.");
    }
    return new Marker(
        Long.parseLong(parts.group(1)), Long.parseLong(parts.group(2)), parts.group(3));
  }
}
