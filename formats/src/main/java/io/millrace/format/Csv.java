package io.millrace.format;

import io.millrace.MillraceException;
import io.millrace.connector.FileContent;
import io.millrace.connector.FileEncoding;
import io.millrace.connector.FileFormat;
import io.millrace.connector.FileScan;
import io.millrace.format.internal.CsvEncoder;
import io.millrace.format.internal.CsvScan;
import io.millrace.format.internal.CsvSettings;
import io.millrace.format.internal.CsvType;
import io.millrace.format.internal.Spelling;
import io.millrace.io.Encoder;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * CSV files with a header row. Columns are matched by name, whatever their case, spaces, dots,
 * dashes and underscores, and other columns are skipped. A file shows whether commas, semicolons,
 * tabs or bars separate its fields, and a title above its header is passed over. It is immutable:
 * each option returns a changed copy.
 */
public final class Csv<T> implements FileFormat<T>, FileEncoding<T> {
  private static final long serialVersionUID = 1;

  private interface Described<T> extends Supplier<CsvType<T>>, Serializable {}

  private final Described<T> type;
  private final CsvSettings settings;

  private Csv(Described<T> type, CsvSettings settings) {
    this.type = type;
    this.settings = settings;
  }

  /** The components may be texts, numbers, booleans, enums, {@code UUID}s, dates and times. */
  public static <T extends Record> Csv<T> of(Class<T> type) {
    CsvType.ofRecord(type);
    return new Csv<>(() -> CsvType.ofRecord(type), CsvSettings.UNSTATED);
  }

  /** Reads each row as its texts under the header's names, in the header's order. */
  public static Csv<Map<String, String>> rows() {
    return rows(List.of());
  }

  /** Reads and writes these columns as texts. */
  public static Csv<Map<String, String>> rows(List<String> columns) {
    List<String> names = List.copyOf(columns);
    if (Set.copyOf(names).size() < names.size()) {
      throw new MillraceException("The columns " + names + " repeat a name.");
    }
    return new Csv<>(() -> CsvType.ofMap(names), CsvSettings.UNSTATED);
  }

  /** Reads by these conventions, in place of any given before. */
  public Csv<T> with(Conventions conventions) {
    return with(
        conventions.spelling,
        settings.separator(),
        settings.headerRow(),
        settings.trimmed(),
        settings.raw());
  }

  /** Sets the separator, which is otherwise found when reading, and a comma when writing. */
  public Csv<T> separatedBy(char separator) {
    if (separator == 0 || separator > '~' || "\"\r\n#".indexOf(separator) >= 0) {
      throw new MillraceException(
          "A CSV separator must be ASCII, and not a quote, a line end or #.");
    }
    return with(
        settings.spelling(), separator, settings.headerRow(), settings.trimmed(), settings.raw());
  }

  /** Names the header's row, counted from 1 as a spreadsheet does. What is above is passed over. */
  public Csv<T> headerAt(int row) {
    if (row < 1) {
      throw new MillraceException(
          "Rows are counted from 1, so the header cannot be at " + row + ".");
    }
    return with(settings.spelling(), settings.separator(), row, settings.trimmed(), settings.raw());
  }

  /** Reads texts without the spaces around them. */
  public Csv<T> trimmed() {
    return with(
        settings.spelling(), settings.separator(), settings.headerRow(), true, settings.raw());
  }

  /** Writes texts as they are. Otherwise one that starts like a formula gets a {@code '} first. */
  public Csv<T> raw() {
    return with(
        settings.spelling(), settings.separator(), settings.headerRow(), settings.trimmed(), true);
  }

  private Csv<T> with(
      Spelling spelling, char separator, int headerRow, boolean trimmed, boolean raw) {
    return new Csv<>(type, new CsvSettings(spelling, separator, headerRow, trimmed, raw));
  }

  @Override
  public FileScan<T> scan(FileContent file, long from, long to) {
    return CsvScan.of(type.get(), settings, file, from, to);
  }

  @Override
  public List<Long> cuts(FileContent file, long partBytes) throws IOException {
    return CsvScan.cuts(type.get(), settings, file, partBytes);
  }

  @Override
  public String extension() {
    return settings.separator() == '\t' ? "tsv" : "csv";
  }

  @Override
  public byte[] header() {
    return new CsvEncoder<>(type.get(), settings).header();
  }

  @Override
  public Encoder<T> rowEncoder() {
    return new CsvEncoder<>(type.get(), settings);
  }
}
