package io.millrace.format;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import io.millrace.format.internal.Spelling;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a text cannot show of itself. Without it, a value that could be read in two ways is refused.
 * It is an immutable value, which the formats take in their {@code with} methods.
 */
public final class Conventions implements Serializable {
  private static final long serialVersionUID = 1;

  final Spelling spelling;

  private Conventions(Spelling spelling) {
    this.spelling = spelling;
  }

  /** Returns the conventions that settle nothing, and take files without a mark for UTF-8. */
  public static Conventions none() {
    return new Conventions(Spelling.UNSTATED);
  }

  /** Names the encoding of files that have no byte-order mark, such as windows-1252. */
  public Conventions encodedIn(Charset charset) {
    String structure = "\r\n\t,;\"{}[]0";
    if (!List.of(UTF_16, UTF_16LE, UTF_16BE).contains(charset)
        && (!new String(structure.getBytes(UTF_8), charset).equals(structure)
            || charset.name().contains("2022"))) {
      throw new MillraceException("Files in " + charset + " cannot be read. Save them as UTF-8.");
    }
    return with(
        charset.name(),
        spelling.dayFirst(),
        spelling.zone(),
        spelling.epochUnit(),
        spelling.decimalMark());
  }

  /** Reads 01/02/2024 as the first of February. */
  public Conventions dayFirst() {
    return with(
        spelling.encoding(), true, spelling.zone(), spelling.epochUnit(), spelling.decimalMark());
  }

  /** Reads 01/02/2024 as the second of January. */
  public Conventions monthFirst() {
    return with(
        spelling.encoding(), false, spelling.zone(), spelling.epochUnit(), spelling.decimalMark());
  }

  /** Names the zone of times that have no offset. */
  public Conventions inZone(ZoneId zone) {
    return with(
        spelling.encoding(),
        spelling.dayFirst(),
        zone,
        spelling.epochUnit(),
        spelling.decimalMark());
  }

  /** Names the unit of times that are numbers since 1970, from nanoseconds to days. */
  public Conventions epochUnit(ChronoUnit unit) {
    if (unit.compareTo(ChronoUnit.DAYS) > 0) {
      throw new MillraceException(
          "Times cannot be counted in " + unit + ". Use days or a smaller unit.");
    }
    return with(
        spelling.encoding(), spelling.dayFirst(), spelling.zone(), unit, spelling.decimalMark());
  }

  /** Says whether a point or a comma starts the decimals, in numbers such as 1.234 and 1,234. */
  public Conventions decimalMark(char mark) {
    if (mark != '.' && mark != ',') {
      throw new MillraceException("A decimal mark is '.' or ',', not '" + mark + "'.");
    }
    return with(
        spelling.encoding(), spelling.dayFirst(), spelling.zone(), spelling.epochUnit(), mark);
  }

  private static Conventions with(
      String encoding,
      @Nullable Boolean dayFirst,
      @Nullable ZoneId zone,
      @Nullable ChronoUnit unit,
      char mark) {
    return new Conventions(new Spelling(encoding, dayFirst, zone, unit, mark, false));
  }
}
