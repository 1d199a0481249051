package io.millrace.state.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The cached cells of some shelves as they were after a batch. It shares their bytes. */
final class ShelfCopy implements Iterable<Image.Entry> {
  @SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
  private record Version(byte[] key, byte[] place, byte @Nullable [] value) {}

  private final List<Version> versions = new ArrayList<>();

  void add(Shelf shelf, long batch) {
    for (Cell cell : shelf.cells.values()) {
      Cell version = cell.asOf(batch);
      if (version != null) {
        versions.add(new Version(shelf.key, cell.place, version.value));
      }
    }
  }

  @Override
  public Iterator<Image.Entry> iterator() {
    // The sort is stable, and each shelf's cells came in order.
    versions.sort(Comparator.comparing(Version::key, Arrays::compareUnsigned));
    return versions.stream().map(ShelfCopy::entryOf).iterator();
  }

  private static Image.Entry entryOf(Version cell) {
    byte[] path = Arrays.copyOf(cell.key, cell.key.length + cell.place.length);
    System.arraycopy(cell.place, 0, path, cell.key.length, cell.place.length);
    return new Image.Entry(path, cell.value);
  }
}
