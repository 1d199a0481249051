package io.millrace.state.internal;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Walks the entries of an image together with those that only RocksDB has, in order. */
final class ImageWalk {
  final Image image;
  private final DiskView disk;
  private final int fetchSize;
  private final byte[] storedEnd;
  private final Iterator<Image.Entry> cached;
  private final Deque<Image.Entry> stored = new ArrayDeque<>(0);
  private Image.@Nullable Entry nextCached;
  private byte @Nullable [] nextStored;
  private byte[] path = Shelf.START;
  private byte[] value = Shelf.START;

  ImageWalk(Image image, Piece piece, DiskView disk, int fetchSize) {
    this.image = image;
    this.disk = disk;
    this.fetchSize = fetchSize;
    cached = image.cached().iterator();
    nextCached = cached.hasNext() ? cached.next() : null;
    nextStored = image.isPartial() ? piece.firstStored(image.address()) : null;
    storedEnd = image.isPartial() ? piece.endStored(image.address()) : Shelf.START;
  }

  byte[] path() {
    return path;
  }

  byte[] value() {
    return value;
  }

  /** Moves to the next entry that has a value, and says whether there is one. */
  boolean advance() {
    for (Image.Entry entry = take(); entry != null; entry = take()) {
      byte[] found = entry.value();
      if (found != null) {
        path = entry.path();
        value = found;
        return true;
      }
    }
    return false;
  }

  private Image.@Nullable Entry take() {
    if (stored.isEmpty() && nextStored != null) {
      nextStored = disk.fetch(image.address().state(), nextStored, storedEnd, fetchSize, stored);
    }
    Image.Entry first = nextCached;
    if (first == null) {
      return stored.poll();
    }
    int order =
        stored.isEmpty() ? -1 : Arrays.compareUnsigned(first.path(), stored.getFirst().path());
    if (order > 0) {
      return stored.removeFirst();
    } else if (order == 0) {
      stored.removeFirst();
    }
    nextCached = cached.hasNext() ? cached.next() : null;
    return first;
  }
}
