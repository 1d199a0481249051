package io.millrace.source.ingest;

import io.millrace.bytes.ByteWriter;
import io.millrace.chronicle.internal.QueueDisk;
import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import net.openhft.chronicle.bytes.SyncMode;
import net.openhft.chronicle.core.io.Closeable;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.wire.DocumentContext;

/** Appends entries to a new segment. One thread at a time uses it. */
final class SegmentWriter implements AutoCloseable {
  /** Small parcels share an entry up to this size. No parcel is ever split. */
  private static final int ENTRY_BYTES = 16 << 10;

  private final ChronicleQueue queue;
  private final ExcerptAppender appender;
  private final RandomAccessFile file;
  private final ByteWriter entry = new ByteWriter();
  private int entryRecords;
  private long end;
  private long bytes;

  /** Makes the segment, and returns once it would survive a power cut. */
  SegmentWriter(Segment segment) throws IOException {
    end = segment.first();
    Disk.createDirectories(segment.directory());
    queue = segment.queue().syncMode(SyncMode.SYNC).build();
    try {
      appender = queue.createAppender();
      appender.singleThreadedCheckDisabled(true);
      // Chronicle makes its file at the first excerpt, so that is an entry without records.
      beginEntry();
      endEntry();
      for (Path made : segment.files()) {
        Disk.syncFile(made);
      }
      Files.createFile(segment.readyFile());
      Disk.sync(segment.directory());
      file = new RandomAccessFile(segment.queueFile().toFile(), "rw");
    } catch (IOException | RuntimeException e) {
      queue.close();
      throw e;
    }
  }

  long bytes() {
    return bytes;
  }

  /** Returns the position after the group, once it is on disk. */
  long append(List<Parcel> group) throws IOException {
    beginEntry();
    for (Parcel parcel : group) {
      if (entryRecords > 0 && entry.size() + parcel.bytes().length > ENTRY_BYTES) {
        endEntry();
        beginEntry();
      }
      entry.write(parcel.bytes());
      entryRecords += parcel.records();
    }
    endEntry();
    force();
    return end;
  }

  private void beginEntry() {
    entry.clear();
    entry.writeFixedInt(0);
    entry.writeFixedLong(end);
    entry.writeFixedInt(0);
    entryRecords = 0;
  }

  private void endEntry() {
    entry.setFixedInt(Segment.HEADER_BYTES - Integer.BYTES, entryRecords);
    entry.setFixedInt(0, Segment.checksum(entry.array(), entry.size()));
    try (DocumentContext excerpt = appender.writingDocument()) {
      excerpt.wire().bytes().write(entry.array(), 0, entry.size());
    }
    end += entryRecords;
    bytes += entry.size();
  }

  // Chronicle's own sync only logs a failure, so it never stands alone.
  private void force() throws IOException {
    if (!QueueDisk.FORCE_COVERS_MAPS) {
      appender.sync();
    }
    // An interrupt that a producer's callback left on this thread would close the channel.
    Thread.interrupted();
    file.getChannel().force(false);
  }

  @Override
  public void close() {
    Closeable.closeQuietly(appender, queue, file);
  }
}
