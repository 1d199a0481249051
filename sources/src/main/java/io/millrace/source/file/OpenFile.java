package io.millrace.source.file;

import io.millrace.MillraceException;
import io.millrace.connector.FileContent;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** An open file, which is taken to end where it did at the last look. */
final class OpenFile implements FileContent, Closeable {
  private static final int SAMPLE_BYTES = 1024;

  /** The JDK copies through a native buffer of each read's size, which it keeps per thread. */
  private static final int MAX_READ_BYTES = 1 << 20;

  private final Path path;
  private final SeekableByteChannel channel;
  private final String version;
  private final @Nullable GzipBytes gzip;
  private long size;
  private boolean whole;

  /** Reads {@code size} bytes at most, which may be fewer than the file has. */
  OpenFile(Path path, Sighting file, long size) throws IOException {
    this.path = path;
    this.size = size;
    version = path + " " + file;
    channel = Files.newByteChannel(path);
    try {
      var magic = new byte[2];
      boolean packed = readStored(0, magic, 0, 2) == 2 && magic[0] == 0x1F && magic[1] == -0x75;
      gzip = packed ? new GzipBytes(channel, size) : null;
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  Path path() {
    return path;
  }

  boolean isGzip() {
    return gzip != null;
  }

  /** Shows more of the file, or returns false if that needs it to be opened again. */
  boolean growTo(long length) {
    if (length != size && (gzip != null || size < 2 || length < size)) {
      return false;
    }
    size = length;
    return true;
  }

  /** Sets whether a gzip stream that breaks off is an error, or has more to come. */
  void expectWhole(boolean expected) {
    whole = expected;
  }

  /** Says whether nothing follows an offset that reading has reached. */
  boolean endsAt(long offset) throws IOException {
    return offset == size() && (gzip == null || !gzip.isCutShort());
  }

  /** Returns the length that the file has now, even if it has been deleted. */
  long storedSize() throws IOException {
    return channel.size();
  }

  long checksum(long extent) throws IOException {
    var checksum = new CRC32C();
    var sample = new byte[(int) Math.min(SAMPLE_BYTES, extent)];
    checksum.update(sample, 0, readStored(0, sample, 0, sample.length));
    if (extent > SAMPLE_BYTES) {
      checksum.update(sample, 0, readStored(extent - SAMPLE_BYTES, sample, 0, SAMPLE_BYTES));
    }
    return checksum.getValue();
  }

  /** Says whether this file starts with what was read. */
  boolean holds(Fingerprint read) throws IOException {
    return storedSize() >= read.extent() && checksum(read.extent()) == read.checksum();
  }

  @Override
  public String name() {
    return path.getFileName().toString();
  }

  @Override
  public String version() {
    return version;
  }

  @Override
  public long size() throws IOException {
    return gzip == null ? size : gzip.size();
  }

  @Override
  public int read(long offset, byte[] into, int start, int length) throws IOException {
    if (gzip != null) {
      int read = gzip.read(offset, into, start, length);
      if (read < length && whole && gzip.isCutShort()) {
        throw new MillraceException("the gzip data is cut short");
      }
      return read;
    }
    int wanted = (int) Math.max(0, Math.min(length, size - offset));
    if (readStored(offset, into, start, wanted) < wanted) {
      throw new EOFException("the file shrank while it was being read");
    }
    return wanted;
  }

  private int readStored(long offset, byte[] into, int start, int length) throws IOException {
    int done = 0;
    for (int read = 0; done < length && read >= 0; done += Math.max(0, read)) {
      int part = Math.min(MAX_READ_BYTES, length - done);
      read = channel.position(offset + done).read(ByteBuffer.wrap(into, start + done, part));
    }
    return done;
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      if (gzip != null) {
        gzip.close();
      }
    }
  }
}
