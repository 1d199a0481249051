package io.millrace.source.chronicle;

import io.millrace.MillraceException;
import io.millrace.chronicle.internal.ChronicleRuntime;
import io.millrace.connector.Format;
import io.millrace.connector.Position;
import io.millrace.connector.ReaderContext;
import io.millrace.connector.Source;
import io.millrace.connector.SourceReader;
import io.millrace.file.internal.Disk;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import io.millrace.source.internal.SpareReader;
import java.nio.file.Path;
import java.util.List;

/**
 * The excerpts of a Chronicle Queue, each decoded as one record. The queue is opened read-only.
 * Positions are its indexes, and a range's identity is a checksum of the excerpt before its end,
 * which shows if the queue has been replaced. It is immutable.
 */
public final class ChronicleSource<T> implements Source<T> {
  private static final long serialVersionUID = 1;

  private final String directory;
  private final Format<T> format;

  private ChronicleSource(String directory, Format<T> format) {
    this.directory = directory;
    this.format = format;
  }

  /** The directory must exist, though it may still be empty. */
  public static <T> ChronicleSource<T> of(Path queue, Format<T> format) {
    ChronicleRuntime.require();
    return new ChronicleSource<>(
        Disk.local(queue, "A Chronicle queue").normalize().toString(), format);
  }

  @Override
  public List<Range> ranges(int wanted) {
    try (QueueCursor<T> cursor = cursor()) {
      return cursor.whole().stream().toList();
    }
  }

  @Override
  public List<Range> locate(Position position) {
    if (position instanceof Position.Earliest) {
      return List.of();
    } else if (position instanceof Position.Latest) {
      return ranges(1).stream()
          .map(all -> new Range(all.partition(), all.identity(), all.to(), all.to()))
          .toList();
    }
    throw new MillraceException("it can only be read from the earliest or the latest position");
  }

  @Override
  public boolean isLocal() {
    return true;
  }

  @Override
  public RangeReader<T> open() {
    return cursor();
  }

  @Override
  public SourceReader<T> follow(ReaderContext context) {
    if (context.slot() != 0) {
      return new SpareReader<>();
    }
    QueueCursor<T> cursor = cursor();
    try {
      return new QueueReader<>(cursor, context);
    } catch (RuntimeException e) {
      cursor.close();
      throw e;
    }
  }

  private QueueCursor<T> cursor() {
    ChronicleRuntime.require();
    return new QueueCursor<>(new Excerpts(Path.of(directory)), format.decoder());
  }
}
