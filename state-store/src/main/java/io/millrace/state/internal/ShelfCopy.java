package io.millrace.state.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;

/** The cached cells of some shelves as they were after a batch. It shares their trees. */
final class ShelfCopy implements Iterable<Image.Entry> {
  @SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
  private record Version(byte[] key, Cell cells) {}

  private final List<Version> versions = new ArrayList<>();

  void add(Shelf shelf, long batch) {
    Cell cells = shelf.asOf(batch);
    if (cells != null) {
      versions.add(new Version(shelf.key, cells));
    }
  }

  @Override
  public Iterator<Image.Entry> iterator() {
    versions.sort(Comparator.comparing(Version::key, Arrays::compareUnsigned));
    return versions.stream()
        .<Image.Entry>mapMulti(
            (version, out) ->
                CellTree.forEach(version.cells, cell -> out.accept(entryOf(version.key, cell))))
        .iterator();
  }

  private static Image.Entry entryOf(byte[] key, Cell cell) {
    byte[] path = Arrays.copyOf(key, key.length + cell.place.length);
    System.arraycopy(cell.place, 0, path, key.length, cell.place.length);
    return new Image.Entry(path, cell.value);
  }
}
