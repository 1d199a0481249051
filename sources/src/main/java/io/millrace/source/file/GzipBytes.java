package io.millrace.source.file;

import io.millrace.MillraceException;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * The unpacked bytes of a gzip file, at any offset. It keeps a few places in the stream, since
 * going back means starting again.
 */
final class GzipBytes implements Closeable {
  private static final int PLACES = 3;
  private static final int BUFFER_BYTES = 32 << 10;

  private final SeekableByteChannel file;
  private final long packedSize;
  private final Deque<Place> places = new ArrayDeque<>();
  private boolean cutShort;

  GzipBytes(SeekableByteChannel file, long packedSize) {
    this.file = file;
    this.packedSize = packedSize;
  }

  /** Says whether reading has met the end of the file before the end of the stream. */
  boolean isCutShort() {
    return cutShort;
  }

  long size() throws IOException {
    return placeAt(Long.MAX_VALUE).offset;
  }

  int read(long offset, byte[] into, int start, int length) throws IOException {
    return placeAt(offset).unpack(into, start, length);
  }

  private Place placeAt(long offset) throws IOException {
    Place place =
        places.stream()
            .filter(each -> each.offset <= offset)
            .max(Comparator.comparingLong(each -> each.offset))
            .orElseGet(Place::new);
    places.remove(place);
    places.addFirst(place);
    if (places.size() > PLACES) {
      places.removeLast().end();
    }
    byte[] skipped = new byte[(int) Math.min(BUFFER_BYTES, offset - place.offset)];
    while (place.offset < offset && !place.ended) {
      place.unpack(skipped, 0, (int) Math.min(skipped.length, offset - place.offset));
    }
    return place;
  }

  @Override
  public void close() throws IOException {
    for (Place place : places) {
      place.end();
    }
  }

  private final class Place {
    private @Nullable InputStream stream;
    long offset;
    boolean ended;

    int unpack(byte[] into, int start, int length) throws IOException {
      int done = 0;
      try {
        while (done < length && !ended) {
          if (stream == null) {
            stream = new GZIPInputStream(new Packed(), BUFFER_BYTES);
          }
          int read = stream.read(into, start + done, length - done);
          ended = read < 0;
          done += Math.max(0, read);
        }
      } catch (EOFException e) {
        ended = true;
        cutShort = true;
      } catch (ZipException e) {
        throw new MillraceException("the gzip data is damaged: " + e.getMessage(), e);
      }
      offset += done;
      return done;
    }

    void end() throws IOException {
      if (stream != null) {
        stream.close();
      }
    }
  }

  private final class Packed extends InputStream {
    private long offset;

    @Override
    public int read() throws IOException {
      var one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int start, int length) throws IOException {
      int wanted = Math.min(length, available());
      int read =
          wanted == 0 ? -1 : file.position(offset).read(ByteBuffer.wrap(into, start, wanted));
      offset += Math.max(0, read);
      return read;
    }

    /** GZIPInputStream goes on to a further member only if this says that there is more. */
    @Override
    public int available() {
      return (int) Math.min(Integer.MAX_VALUE, packedSize - offset);
    }
  }
}
