package io.millrace.scheduler.internal.operator;

import io.millrace.bytes.ByteWriter;
import io.millrace.checkpoint.internal.LogEntry;
import io.millrace.connector.Sink;
import io.millrace.engine.internal.tally.Tally;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.io.Encoder;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.CRC32C;

/**
 * The map side of a sink: encodes a task's elements into one block for one of the sink's writers.
 */
public record SinkEncoder(String name, Sink<Object> sink, int writers) implements LaneWriter {
  @SuppressWarnings("ArrayRecordComponent") // A block is handed over, and never compared.
  record Encoded(byte[] bytes, int length) implements Block {
    private Object writeReplace() {
      return length == bytes.length ? this : new Encoded(Arrays.copyOf(bytes, length), length);
    }
  }

  /** Sums up what a batch gave one writer. */
  public record Digest(SinkSlot slot) implements Tally<LogEntry.Written> {
    public static final LogEntry.Written NOTHING = new LogEntry.Written(0, 0);

    @Override
    public LogEntry.Written plus(LogEntry.Written earlier, LogEntry.Written later) {
      return new LogEntry.Written(
          earlier.bytes() + later.bytes(), earlier.checksum() + later.checksum());
    }
  }

  @Override
  public int partitions() {
    return 1;
  }

  @Override
  public Outlet<Object> open(TaskContext context) {
    Encoder<Object> encoder = sink.encoder();
    var block = new ByteWriter();
    var records = new long[1];
    return new Outlet<>(
        element -> {
          encoder.encode(element, block);
          records[0]++;
        },
        () -> {
          var checksum = new CRC32C();
          checksum.update(block.array(), 0, block.size());
          context
              .tallies()
              .add(
                  new Digest(new SinkSlot(name, context.partition() % writers)),
                  new LogEntry.Written(block.size(), (int) checksum.getValue()));
          context.tallies().add(Counters.written(name), records[0]);
          return List.of(new Encoded(block.array(), block.size()));
        });
  }

  @Override
  public Consumer<Object> rehearsal(TaskContext context) {
    Encoder<Object> encoder = sink.encoder();
    var block = new ByteWriter();
    return element -> {
      block.clear();
      encoder.encode(element, block);
    };
  }
}
