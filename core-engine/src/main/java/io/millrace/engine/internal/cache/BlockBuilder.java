package io.millrace.engine.internal.cache;

import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.page.ElementPages;
import io.millrace.engine.internal.page.HeapSize;
import io.millrace.engine.internal.page.Page;
import io.millrace.engine.internal.page.SpillFile;
import io.millrace.engine.internal.tally.Receipt;
import java.util.ArrayList;
import java.util.List;

/**
 * Gathers a partition as it passes. If memory runs out it goes on to disk, or gives up if its level
 * has none.
 */
final class BlockBuilder<T> implements PartitionCache.Builder<T> {
  private static final int RESERVE_BYTES = 16 << 10;

  private final BlockCache cache;
  private final long id;
  private final Level level;
  private final Shape<T> shape;
  private final int pageBytes;
  private final SpillFile file;
  private final ElementPages<T> encoder;
  private List<T> objects = new ArrayList<>();
  private List<Page> pages = new ArrayList<>();
  private Level.Place place;
  private long reserved;
  private long unreserved;
  private boolean stored;

  BlockBuilder(BlockCache cache, long id, Level level, Shape<T> shape) {
    this.cache = cache;
    this.id = id;
    this.level = level;
    this.shape = shape;
    place = level.place();
    pageBytes = cache.workspace.pageBytes(1);
    file = new SpillFile(cache.workspace);
    encoder = new ElementPages<>(shape, pageBytes, this::addPage);
  }

  @Override
  public void accept(T element) {
    if (place == Level.Place.OBJECTS) {
      objects.add(element);
      unreserved += HeapSize.held(element);
      if (unreserved >= RESERVE_BYTES) {
        reserve();
      }
    } else if (isKeeping()) {
      encoder.accept(element);
    }
  }

  @Override
  public long finish(int partition, List<Receipt> receipts) {
    encoder.flush();
    reserve();
    if (isKeeping()) {
      cache.put(id, partition, block(receipts));
      stored = true;
    }
    return file.size();
  }

  private boolean isKeeping() {
    return place != Level.Place.NONE || level.usesDisk();
  }

  private void addPage(byte[] bytes) {
    unreserved += place == Level.Place.NONE ? 0 : bytes.length;
    reserve();
    if (isKeeping()) {
      pages.add(
          switch (place) {
            case NONE -> file.add(bytes);
            case NATIVE_PAGES -> Page.OffHeap.copyOf(bytes);
            case OBJECTS, PAGES -> new Page.OnHeap(bytes);
          });
    }
  }

  private void reserve() {
    if (unreserved == 0 || cache.reserve(id, unreserved)) {
      reserved += unreserved;
    } else {
      pages =
          new ArrayList<>(
              level.usesDisk() ? block(List.of()).onDisk(pageBytes).pages() : List.of());
      objects = List.of();
      place = Level.Place.NONE;
      cache.giveBack(reserved);
      reserved = 0;
    }
    unreserved = 0;
  }

  private CachedBlock<T> block(List<Receipt> receipts) {
    return new CachedBlock<>(level, shape, objects, pages, file, reserved, receipts);
  }

  @Override
  public void close() {
    if (!stored) {
      cache.giveBack(reserved);
      reserved = 0;
      file.close();
    }
  }
}
