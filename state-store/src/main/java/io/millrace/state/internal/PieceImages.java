package io.millrace.state.internal;

import io.millrace.bytes.ByteReader;
import io.millrace.codec.internal.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The images of one piece in every state and window that a reader wants. */
record PieceImages(Piece piece, List<Image> images) {
  /** How many entries are held of RocksDB's, however many windows are merged. */
  private static final int FETCHED_ENTRIES = 256;

  private static final Comparator<ImageWalk> ORDER =
      Comparator.comparing(ImageWalk::path, Arrays::compareUnsigned)
          .thenComparing(walk -> walk.image.address());

  boolean isPartial() {
    return images.stream().anyMatch(Image::isPartial);
  }

  /** Merges the images, and passes on each key with all its cells. */
  void forEachKey(Shape<?> shape, DiskView disk, KeyVisitor visitor) {
    var walks = new PriorityQueue<>(Math.max(1, images.size()), ORDER);
    for (Image image : images) {
      var walk = new ImageWalk(image, piece, disk, Math.max(8, FETCHED_ENTRIES / images.size()));
      if (walk.advance()) {
        walks.add(walk);
      }
    }
    if (walks.isEmpty() && piece.isOneKey() && KeyChoice.isBefore(piece.from(), visitor.until())) {
      visitor.visit(new KeyCells(piece.from(), List.of()));
    }
    while (!walks.isEmpty()) {
      byte[] key = keyOf(walks.element(), shape);
      if (!KeyChoice.isBefore(key, visitor.until())) {
        return;
      }
      var cells = new ArrayList<KeyCells.Stored>(1);
      while (!walks.isEmpty() && startsWith(walks.element().path(), key)) {
        ImageWalk walk = walks.remove();
        Address address = walk.image.address();
        byte[] place = Arrays.copyOfRange(walk.path(), key.length, walk.path().length);
        cells.add(new KeyCells.Stored(address.state(), address.window(), place, walk.value()));
        if (walk.advance()) {
          walks.add(walk);
        }
      }
      visitor.visit(new KeyCells(key, cells));
    }
  }

  private byte[] keyOf(ImageWalk walk, Shape<?> shape) {
    if (piece.isOneKey()) {
      return piece.from();
    } else if (walk.image.isFlat()) {
      return walk.path();
    }
    var in = new ByteReader(walk.path());
    shape.readKey(in);
    return Arrays.copyOf(walk.path(), in.position());
  }

  private static boolean startsWith(byte[] path, byte[] key) {
    return path.length >= key.length && Arrays.equals(path, 0, key.length, key, 0, key.length);
  }
}
