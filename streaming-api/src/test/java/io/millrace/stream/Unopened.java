package io.millrace.stream;

import io.millrace.connector.Guarantee;
import io.millrace.connector.ReaderContext;
import io.millrace.connector.Sink;
import io.millrace.connector.SinkWriter;
import io.millrace.connector.Source;
import io.millrace.connector.SourceReader;
import io.millrace.connector.WriterContext;
import io.millrace.io.Encoder;
import io.millrace.io.OutputWriter;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import java.util.List;

/** A source and sink for a pipeline that is only defined, so nothing may open it. */
record Unopened<T>(Guarantee guarantee) implements Source<T>, Sink<T> {
  Unopened() {
    this(Guarantee.EXACTLY_ONCE);
  }

  @Override
  public List<Range> ranges(int wanted) {
    throw new AssertionError();
  }

  @Override
  public RangeReader<T> open() {
    throw new AssertionError();
  }

  @Override
  public SourceReader<T> follow(ReaderContext context) {
    throw new AssertionError();
  }

  @Override
  public Encoder<T> encoder() {
    throw new AssertionError();
  }

  @Override
  public OutputWriter create(int partition) {
    throw new AssertionError();
  }

  @Override
  public SinkWriter resume(WriterContext context) {
    throw new AssertionError();
  }

  @Override
  public boolean isLocal() {
    return false;
  }
}
