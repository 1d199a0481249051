package io.millrace.sink.chronicle;

import io.millrace.MillraceException;
import io.millrace.chronicle.internal.ChronicleRuntime;
import io.millrace.connector.Format;
import io.millrace.connector.Guarantee;
import io.millrace.connector.Sink;
import io.millrace.connector.SinkWriter;
import io.millrace.connector.WriterContext;
import io.millrace.file.internal.Disk;
import io.millrace.io.Encoder;
import io.millrace.io.OutputWriter;
import io.millrace.sink.internal.UnmarkedWriter;
import java.nio.file.Path;

/**
 * Appends an excerpt per record to a Chronicle Queue, and forces each batch to disk. Excerpts hold
 * the format's bytes and nothing else, and others may write to the queue too. Chronicle has no
 * transactions, so delivery is at least once. It is immutable.
 */
public final class ChronicleSink<T> implements Sink<T> {
  private static final long serialVersionUID = 1;

  /** An excerpt may take a quarter of a block. */
  private static final int MAX_RECORD_BYTES = QueueWriter.BLOCK_BYTES / 4 - 64;

  private final String directory;
  private final Format<T> format;

  private ChronicleSink(String directory, Format<T> format) {
    this.directory = directory;
    this.format = format;
  }

  /** A queue that does not exist is created with Chronicle's defaults. */
  public static <T> ChronicleSink<T> of(Path queue, Format<T> format) {
    ChronicleRuntime.require();
    return new ChronicleSink<>(
        Disk.local(queue, "A Chronicle queue").normalize().toString(), format);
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
    Encoder<T> encoder = format.encoder();
    return (value, out) -> {
      int start = out.size();
      out.writeFixedInt(0);
      encoder.encode(value, out);
      int length = out.size() - start - Integer.BYTES;
      if (length == 0 || length > MAX_RECORD_BYTES) {
        out.truncate(start);
        throw new MillraceException(
            "it takes "
                + length
                + " bytes, but an excerpt of a Chronicle Queue holds from 1 to "
                + MAX_RECORD_BYTES);
      }
      out.setFixedInt(start, length);
    };
  }

  @Override
  public SinkWriter resume(WriterContext context) {
    return new UnmarkedWriter(create(context.slot()));
  }

  @Override
  public OutputWriter create(int partition) {
    ChronicleRuntime.require();
    return new QueueWriter(Path.of(directory));
  }
}
