package io.millrace.format;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.connector.Decoder;
import io.millrace.connector.FileContent;
import io.millrace.connector.FileFormat;
import io.millrace.connector.FileScan;
import io.millrace.connector.LineFormat;
import io.millrace.format.internal.Spelling;
import io.millrace.format.internal.TextFile;
import io.millrace.io.Encoder;
import java.io.IOException;
import java.util.List;

/**
 * Text. In files each line is a record, and what is written is UTF-8. It is immutable: each option
 * returns a changed copy.
 */
public final class Text implements LineFormat<String>, FileFormat<String> {
  private static final long serialVersionUID = 1;

  private final boolean keepsBlanks;
  private final Spelling spelling;

  private Text(boolean keepsBlanks, Spelling spelling) {
    this.keepsBlanks = keepsBlanks;
    this.spelling = spelling;
  }

  /** Returns the format that passes over the blank lines of a file. */
  public static Text format() {
    return new Text(false, Spelling.UNSTATED);
  }

  /** Returns the format that reads every line of a file, blank or not. */
  public static Text lines() {
    return new Text(true, Spelling.UNSTATED);
  }

  /** Of the conventions, only the encoding of files applies to text. */
  public Text with(Conventions conventions) {
    return new Text(keepsBlanks, conventions.spelling);
  }

  @Override
  public Decoder<String> decoder() {
    var in = new ByteReader(new byte[0]);
    return (bytes, offset, length) -> in.reset(bytes, offset, length).readText(length);
  }

  @Override
  public Encoder<String> encoder() {
    return (text, out) -> {
      if (!out.writeIfPrintableAscii(text)) {
        out.writeText(text);
      }
    };
  }

  /** Refuses a text with a line break, which would be read back as two records. */
  @Override
  public Encoder<String> rowEncoder() {
    return (text, out) -> {
      if (!out.writeIfPrintableAscii(text)) {
        if (text.indexOf('\n') >= 0 || text.indexOf('\r') >= 0) {
          throw new MillraceException(
              "a text with a line break cannot be one line of a file; split it, or write JSON or CSV");
        }
        out.writeText(text);
      }
      out.write('\n');
    };
  }

  @Override
  public String extension() {
    return "txt";
  }

  @Override
  public FileScan<String> scan(FileContent file, long from, long to) {
    return TextFile.scanLines(file, spelling.charset(), from, to, keepsBlanks, decoder());
  }

  @Override
  public List<Long> cuts(FileContent file, long partBytes) throws IOException {
    return new TextFile(file, spelling.charset()).cutsAtLines(partBytes);
  }
}
