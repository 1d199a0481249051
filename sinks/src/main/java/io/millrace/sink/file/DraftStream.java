package io.millrace.sink.file;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;

/** The bytes of a draft that count, read from its pieces with one open at a time. */
final class DraftStream extends InputStream {
  private final Iterator<Path> pieces;
  private InputStream piece = nullInputStream();
  private long left;

  DraftStream(List<Path> pieces, long length) {
    this.pieces = pieces.iterator();
    left = length;
  }

  @Override
  public int read() throws IOException {
    var one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] into, int start, int length) throws IOException {
    while (left > 0) {
      int read = piece.read(into, start, (int) Math.min(length, left));
      if (read >= 0) {
        left -= read;
        return read;
      } else if (!pieces.hasNext()) {
        throw new EOFException("a draft shrank while it was being read");
      }
      piece.close();
      piece = Files.newInputStream(pieces.next());
    }
    return -1;
  }

  @Override
  public void close() throws IOException {
    piece.close();
  }
}
