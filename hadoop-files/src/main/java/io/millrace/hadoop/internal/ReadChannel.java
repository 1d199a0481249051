package io.millrace.hadoop.internal;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;

/**
 * Reads a file at any position. A Hadoop stream ends where its file did when it was opened, so this
 * opens the file again when {@link #size} finds that it has changed.
 */
final class ReadChannel implements SeekableByteChannel {
  private final HadoopPath path;
  private FSDataInputStream stream;
  private Attributes opened;
  private long position;
  private boolean open = true;

  ReadChannel(HadoopPath path) throws IOException {
    this.path = path;
    opened = look();
    stream = path.call(FileSystem::open);
  }

  private Attributes look() throws IOException {
    return new Attributes(path.call(FileSystem::getFileStatus));
  }

  @Override
  public long size() throws IOException {
    try {
      Attributes now = look();
      if (isSameFile(now)
          && (now.size() != opened.size()
              || !now.lastModifiedTime().equals(opened.lastModifiedTime()))) {
        reopen(now);
      }
    } catch (NoSuchFileException movedOrDeleted) {
      // The stream stays with the file that it has.
    }
    return opened.size();
  }

  private void reopen(Attributes now) throws IOException {
    FSDataInputStream spare = path.call(FileSystem::open);
    try {
      if (isSameFile(look())) {
        FSDataInputStream old = stream;
        stream = spare;
        spare = old;
        opened = now;
      }
    } finally {
      spare.close();
    }
  }

  private boolean isSameFile(Attributes now) {
    return Objects.equals(now.fileKey(), opened.fileKey());
  }

  @Override
  @SuppressWarnings("ByteBufferBackingArray") // The offset is heeded.
  public int read(ByteBuffer into) throws IOException {
    if (!into.hasArray()) {
      ByteBuffer copy = ByteBuffer.allocate(into.remaining());
      int read = read(copy);
      into.put(copy.flip());
      return read;
    }
    try {
      if (stream.getPos() != position) {
        stream.seek(position);
      }
    } catch (EOFException pastTheEnd) {
      return -1;
    }
    try {
      int read = stream.read(into.array(), into.arrayOffset() + into.position(), into.remaining());
      into.position(into.position() + Math.max(0, read));
      position += Math.max(0, read);
      return read;
    } catch (IOException e) {
      throw Client.translated(path, e);
    }
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public SeekableByteChannel position(long offset) {
    position = offset;
    return this;
  }

  @Override
  public int write(ByteBuffer from) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long size) {
    throw new NonWritableChannelException();
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public void close() throws IOException {
    open = false;
    stream.close();
  }
}
