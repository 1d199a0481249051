package io.millrace.sink.console;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Format;
import io.millrace.connector.Guarantee;
import io.millrace.connector.LineFormat;
import io.millrace.connector.Sink;
import io.millrace.connector.SinkWriter;
import io.millrace.connector.WriterContext;
import io.millrace.io.Encoder;
import io.millrace.io.OutputWriter;
import io.millrace.sink.internal.UnmarkedWriter;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Prints a line of UTF-8 per record to standard output, at least once: a batch that is replayed
 * after a failure may be printed again. It is immutable.
 */
public final class ConsoleSink<T> implements Sink<T> {
  private static final long serialVersionUID = 1;
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}&&[^\\t]]");

  private final @Nullable Format<T> format;

  private ConsoleSink(@Nullable Format<T> format) {
    this.format = format;
  }

  /** Prints each record's {@code toString()}, with line breaks and terminal controls escaped. */
  public static <T> ConsoleSink<T> plain() {
    return new ConsoleSink<>(null);
  }

  /** Prints each record in a format, such as JSON. */
  public static <T> ConsoleSink<T> of(LineFormat<T> format) {
    return new ConsoleSink<>(format);
  }

  @Override
  public boolean isLocal() {
    return true;
  }

  @Override
  public Guarantee guarantee() {
    return Guarantee.AT_LEAST_ONCE;
  }

  @Override
  public Encoder<T> encoder() {
    Encoder<T> line =
        format != null
            ? format.encoder()
            : (value, out) -> out.writeText(escaped(String.valueOf(value)));
    return (value, out) -> {
      line.encode(value, out);
      out.write('\n');
    };
  }

  private static String escaped(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(found -> Matcher.quoteReplacement(escape(found.group().charAt(0))));
  }

  private static String escape(char control) {
    return switch (control) {
      case '\n' -> "\\n";
      case '\r' -> "\\r";
      default -> "\\u" + HexFormat.of().toHexDigits(control);
    };
  }

  @Override
  public SinkWriter resume(WriterContext context) {
    return new UnmarkedWriter(new Printer());
  }

  @Override
  public OutputWriter create(int partition) {
    return new Printer();
  }

  private static final class Printer implements OutputWriter {
    private final ByteWriter lines = new ByteWriter();

    @Override
    public void write(ByteReader block) {
      lines.write(block.read(block.remaining()));
    }

    /** One call of write keeps the lines of other printers from falling between these. */
    @Override
    public void commit() {
      System.out.write(lines.array(), 0, lines.size());
      lines.clear();
      if (System.out.checkError()) {
        throw new MillraceException("Cannot print: standard output is closed or full.");
      }
    }

    @Override
    public void close() {}
  }
}
