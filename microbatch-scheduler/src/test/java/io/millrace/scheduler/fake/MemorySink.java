package io.millrace.scheduler.fake;

import io.millrace.bytes.ByteReader;
import io.millrace.connector.Marker;
import io.millrace.connector.Sink;
import io.millrace.connector.SinkWriter;
import io.millrace.connector.WriterContext;
import io.millrace.io.Encoder;
import io.millrace.io.OutputWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A transactional sink of text lines, which remembers the batch that each came in. */
@SuppressWarnings("serial")
public final class MemorySink implements Sink<Object> {
  public record Commit(Marker marker, List<String> rows) {}

  private final List<Commit> commits = new CopyOnWriteArrayList<>();
  private final Map<String, Marker> markers = new ConcurrentHashMap<>();
  private String lastCheckpoint = "";
  private volatile Consumer<Runnable> aroundCommit = Runnable::run;

  /** Wraps the moment at which a commit takes effect; the wrapper may throw before or after it. */
  public void aroundCommit(Consumer<Runnable> wrapper) {
    aroundCommit = wrapper;
  }

  /** The parts that several writers commit of one batch count as one commit. */
  private synchronized void add(WriterContext writer, Commit part) {
    Marker own = markers.put(writer.id(), part.marker);
    Commit last = commits.isEmpty() ? null : commits.get(commits.size() - 1);
    boolean repeats = own != null && own.batch() == part.marker.batch();
    if (last != null
        && !repeats
        && writer.checkpoint().equals(lastCheckpoint)
        && last.marker.batch() == part.marker.batch()) {
      last.rows.addAll(part.rows);
    } else {
      commits.add(part);
    }
    lastCheckpoint = writer.checkpoint();
  }

  public List<Commit> commits() {
    return commits;
  }

  public List<String> rows() {
    return commits.stream().flatMap(commit -> commit.rows.stream()).toList();
  }

  public void forgetMarkers() {
    markers.clear();
  }

  public MemorySink copy() {
    var copy = new MemorySink();
    copy.commits.addAll(commits);
    copy.markers.putAll(markers);
    return copy;
  }

  @Override
  public Encoder<Object> encoder() {
    return (value, out) -> out.writeString(value.toString());
  }

  @Override
  public OutputWriter create(int partition) {
    throw new UnsupportedOperationException("Only streams write to this sink");
  }

  @Override
  public SinkWriter resume(WriterContext context) {
    return new SinkWriter() {
      @Override
      public Optional<Marker> lastCommitted() {
        return Optional.ofNullable(markers.get(context.id()));
      }

      @Override
      public void commit(List<ByteReader> blocks, Marker marker) {
        var rows = new ArrayList<String>();
        for (ByteReader block : blocks) {
          while (block.remaining() > 0) {
            rows.add(block.readString());
          }
        }
        aroundCommit.accept(
            () -> {
              add(context, new Commit(marker, rows));
            });
      }

      @Override
      public void close() {}
    };
  }
}
