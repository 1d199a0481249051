package io.millrace.engine.internal.cache;

import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.page.ElementPages;
import io.millrace.engine.internal.page.Page;
import io.millrace.engine.internal.page.SpillFile;
import io.millrace.engine.internal.tally.Receipt;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** One kept partition: its elements as objects, or else as pages. */
record CachedBlock<T>(
    Level level,
    Shape<T> shape,
    List<T> objects,
    List<Page> pages,
    SpillFile file,
    long memoryBytes,
    List<Receipt> receipts) {
  Iterator<T> iterator() {
    return pages.isEmpty() ? objects.iterator() : ElementPages.read(pages, shape);
  }

  /** Writes all of the block to its file. */
  CachedBlock<T> onDisk(int pageBytes) {
    var written = new ArrayList<Page>();
    var encoder = new ElementPages<>(shape, pageBytes, bytes -> written.add(file.add(bytes)));
    objects.forEach(encoder);
    encoder.flush();
    pages.forEach(page -> written.add(file.add(page.bytes())));
    return new CachedBlock<>(level, shape, List.of(), written, file, 0, receipts);
  }
}
