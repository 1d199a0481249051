package io.millrace.format;

import io.millrace.connector.Decoder;
import io.millrace.connector.FileContent;
import io.millrace.connector.FileFormat;
import io.millrace.connector.FileScan;
import io.millrace.connector.LineFormat;
import io.millrace.format.internal.FlatJsonDecoder;
import io.millrace.format.internal.FlatRecord;
import io.millrace.format.internal.Jackson;
import io.millrace.format.internal.JsonFile;
import io.millrace.format.internal.Spelling;
import io.millrace.io.Encoder;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * JSON, one value per record. A file is read as JSON Lines, as one array, or as indented objects,
 * and is written as JSON Lines. A record component such as {@code eventTime} is also read from
 * {@code event_time}, and members that the type does not declare are skipped. Times are written as
 * ISO-8601 text, and read from the common spellings or from a number since 1970. It is immutable:
 * each option returns a changed copy.
 */
public final class Json<T> implements LineFormat<T>, FileFormat<T> {
  private static final long serialVersionUID = 1;

  private final Class<T> type;
  private final Spelling spelling;

  Json(Class<T> type, Spelling spelling) {
    this.type = type;
    this.spelling = spelling;
  }

  /** Returns the format that reads and writes one type. */
  public static <T> Json<T> of(Class<T> type) {
    return new Json<>(type, Spelling.UNSTATED);
  }

  /** Returns the format that writes any value, and reads maps, lists, texts and numbers. */
  public static Json<Object> format() {
    return of(Object.class);
  }

  /** Reads by these conventions, in place of any given before. */
  public Json<T> with(Conventions conventions) {
    return new Json<>(type, conventions.spelling);
  }

  @Override
  public Decoder<T> decoder() {
    // Loading Jackson takes longer than a small job, and the fast path may never need it.
    var general =
        new Decoder<T>() {
          private @Nullable Decoder<T> jackson;

          @Override
          public T decode(byte[] bytes, int offset, int length) {
            if (jackson == null) {
              jackson = Jackson.decoder(type, spelling);
            }
            return jackson.decode(bytes, offset, length);
          }
        };
    return FlatRecord.of(type)
        .<Decoder<T>>map(flat -> new FlatJsonDecoder<>(flat, spelling.epochUnit(), general))
        .orElse(general);
  }

  @Override
  public Encoder<T> encoder() {
    return (value, out) -> Jackson.write(value, out);
  }

  @Override
  public String extension() {
    return "jsonl";
  }

  @Override
  public FileScan<T> scan(FileContent file, long from, long to) {
    return new JsonFile<>(file, spelling, type, decoder()).scan(from, to);
  }

  @Override
  public List<Long> cuts(FileContent file, long partBytes) throws IOException {
    return new JsonFile<>(file, spelling, type, decoder()).cuts(partBytes);
  }
}
