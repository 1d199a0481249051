package io.millrace.format;

import static java.util.Objects.requireNonNull;

import io.millrace.connector.FileContent;
import io.millrace.connector.FileFormat;
import io.millrace.connector.FileScan;
import io.millrace.format.internal.DeferredScan;
import io.millrace.format.internal.FileKind;
import io.millrace.internal.Unchecked;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads each file in the format that its first bytes, its extension or its text shows, without a
 * schema. A line of text is a {@code String}, a row of any table is an ordered map, and a JSON
 * value is maps, lists, texts and numbers with all their digits. It is immutable: each option
 * returns a changed copy.
 */
public final class AnyFormat implements FileFormat<Object> {
  private static final long serialVersionUID = 1;

  /** The formats that are told apart. */
  public enum Kind {
    TEXT,
    CSV,
    JSON,
    AVRO,
    PARQUET
  }

  private final @Nullable Kind stated;
  private final Conventions conventions;

  private AnyFormat(@Nullable Kind stated, Conventions conventions) {
    this.stated = stated;
    this.conventions = conventions;
  }

  /** Finds out each file's kind for itself. */
  public static AnyFormat detected() {
    return new AnyFormat(null, Conventions.none());
  }

  /** Takes every file to be of one kind. */
  public static AnyFormat of(Kind kind) {
    return new AnyFormat(kind, Conventions.none());
  }

  /** Reads by these conventions, in the kinds of file that take any. */
  public AnyFormat with(Conventions others) {
    return new AnyFormat(stated, others);
  }

  @Override
  public FileScan<Object> scan(FileContent file, long from, long to) {
    return new DeferredScan<>(
        from,
        finished -> {
          FileFormat<?> format = formatOf(file, finished);
          return format == null
              ? null
              : Unchecked.<FileScan<Object>>cast(format.scan(file, from, to));
        });
  }

  @Override
  public List<Long> cuts(FileContent file, long partBytes) throws IOException {
    return requireNonNull(formatOf(file, true)).cuts(file, partBytes);
  }

  private @Nullable FileFormat<?> formatOf(FileContent file, boolean finished) throws IOException {
    if (stated != null) {
      return formatOf(stated);
    }
    FileKind found = FileKind.of(file, conventions.spelling.charset(), finished);
    return found == null ? null : formatOf(Kind.valueOf(found.name()));
  }

  private FileFormat<?> formatOf(Kind kind) {
    return switch (kind) {
      case TEXT -> Text.lines().with(conventions);
      case CSV -> Csv.rows().with(conventions);
      case JSON -> new Json<>(Object.class, conventions.spelling.exactly());
      case AVRO -> AvroFiles.plain();
      case PARQUET -> Parquet.rows();
    };
  }
}
