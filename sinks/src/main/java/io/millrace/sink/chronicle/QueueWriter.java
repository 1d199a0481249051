package io.millrace.sink.chronicle;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.chronicle.internal.QueueDisk;
import io.millrace.file.internal.Disk;
import io.millrace.io.OutputWriter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import net.openhft.chronicle.bytes.SyncMode;
import net.openhft.chronicle.core.io.Closeable;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueue;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;

/** Holds records back until they are committed, then appends them and forces what they touched. */
final class QueueWriter implements OutputWriter {
  /** It is Chronicle's default, which a system property could lower. */
  static final int BLOCK_BYTES = 64 << 20;

  private final Path directory;
  private final ChronicleQueue queue;
  private final ExcerptAppender appender;
  private final List<byte[]> waiting = new ArrayList<>();
  private Set<File> forced = Set.of();

  QueueWriter(Path directory) {
    this.directory = directory;
    try {
      Disk.createDirectories(directory);
      requireRoom(0);
      queue =
          SingleChronicleQueueBuilder.binary(directory)
              .blockSize(BLOCK_BYTES)
              .syncMode(SyncMode.SYNC)
              .build();
    } catch (IOException | RuntimeException e) {
      throw failure(e);
    }
    try {
      appender = queue.createAppender();
      appender.singleThreadedCheckDisabled(true);
    } catch (RuntimeException e) {
      queue.close();
      throw failure(e);
    }
  }

  @Override
  public void write(ByteReader block) {
    while (block.remaining() > 0) {
      waiting.add(block.read(block.readFixedInt()));
    }
  }

  @Override
  public void commit() {
    try {
      requireRoom(waiting.stream().mapToLong(record -> record.length + Long.BYTES).sum());
      var touched = new HashSet<File>();
      for (byte[] record : waiting) {
        try (DocumentContext excerpt = appender.writingDocument()) {
          excerpt.wire().bytes().write(record);
        }
        touched.add(appender.currentFile());
      }
      waiting.clear();
      force(touched);
    } catch (IOException | RuntimeException e) {
      throw failure(e);
    }
  }

  private void requireRoom(long bytes) throws IOException {
    Optional<String> shortage = QueueDisk.shortage(directory, bytes, QueueDisk.RESERVE_BYTES);
    if (shortage.isPresent()) {
      throw new IOException(shortage.get());
    }
  }

  private void force(Set<File> touched) throws IOException {
    if (!QueueDisk.FORCE_COVERS_MAPS) {
      appender.sync();
    }
    for (File file : touched) {
      Disk.syncFile(file.toPath());
    }
    if (!forced.containsAll(touched)) {
      Disk.syncFile(directory.resolve(SingleChronicleQueue.QUEUE_METADATA_FILE));
      Disk.sync(directory);
      forced = touched;
    }
  }

  private MillraceException failure(Exception cause) {
    return MillraceException.because("Cannot write to the Chronicle Queue " + directory, cause);
  }

  @Override
  public void close() {
    Closeable.closeQuietly(appender, queue);
  }
}
