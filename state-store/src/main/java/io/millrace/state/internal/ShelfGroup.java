package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyOrder;
import io.millrace.engine.internal.table.Rows;
import java.util.ArrayList;
import java.util.List;

/** The cached shelves and the timers of one state and key group: the unit that is evicted. */
final class ShelfGroup {
  final OrderedState state;
  final Address address;

  /** Whether the cache has every cell, so that a miss needs no look into RocksDB. */
  boolean complete = true;

  /** The heap that the shelves and timers take. */
  long bytes;

  private final TimerQueue eventTimers;
  private final TimerQueue batchTimers;
  ShelfIndex shelves = new ShelfIndex();

  ShelfGroup(OrderedState state, Address address) {
    this.state = state;
    this.address = address;
    eventTimers = new TimerQueue(this, OrderedState.Clock.EVENT);
    batchTimers = new TimerQueue(this, OrderedState.Clock.BATCH);
  }

  int number() {
    return address.group();
  }

  TimerQueue timers(OrderedState.Clock clock) {
    return clock == OrderedState.Clock.EVENT ? eventTimers : batchTimers;
  }

  /** Returns the shelf of the key that a buffer holds. */
  Shelf shelf(int hash, ByteWriter key) {
    Shelf shelf = shelves.find(hash, key.array(), key.size());
    return shelf == null ? new Shelf(this, key.toByteArray(), hash) : shelf;
  }

  /** Returns the shelf of the same key as another, which may be stale or another state's. */
  Shelf shelf(Shelf other) {
    Shelf shelf = shelves.find(other.hash, other.key, other.key.length);
    return shelf == null ? new Shelf(this, other.key, other.hash) : shelf;
  }

  void add(Shelf shelf) {
    shelves.add(shelf);
    shelf.inGroup = true;
    bytes += shelf.overheadBytes();
  }

  void remove(Shelf shelf) {
    shelves.remove(shelf);
    shelf.inGroup = false;
    bytes -= shelf.overheadBytes();
  }

  Image copy(Piece piece, long batch) {
    var cells = new ShelfCopy();
    if (piece.isOneKey()) {
      Shelf shelf = shelves.read(RowFilter.packed(piece.from()).hash(), piece.from());
      if (shelf != null) {
        cells.add(shelf, batch);
      }
    } else {
      shelves.forEach(
          shelf -> {
            if (piece.holds(shelf.key)) {
              cells.add(shelf, batch);
            }
          });
    }
    return new Image(address, false, !complete, cells);
  }

  /** Puts every change into a run, and returns the shelves that had any. */
  List<Shelf> writeBack(SortedRun run) {
    var dirty = new ArrayList<Shelf>();
    shelves.forEach(
        shelf -> {
          if (shelf.dirty) {
            dirty.add(shelf);
          }
        });
    inKeyOrder(dirty).forEach(shelf -> shelf.writeBack(run));
    eventTimers.writeBack(run);
    batchTimers.writeBack(run);
    return dirty;
  }

  /** Sorts copies of the keys, which lie side by side where the shelves' own are scattered. */
  private static List<Shelf> inKeyOrder(List<Shelf> shelves) {
    var keys = new Rows(1, false);
    var key = new EncodedKey();
    for (int i = 0; i < shelves.size(); i++) {
      byte[] bytes = shelves.get(i).key;
      int row = keys.append(key.set(bytes, 0, bytes.length), EncodedKey.ROW);
      keys.longs[Rows.cellsOf(row)] = i;
    }
    var sorted = new ArrayList<Shelf>(shelves.size());
    for (int row : KeyOrder.sort(keys, keys.all())) {
      sorted.add(shelves.get((int) keys.longs[Rows.cellsOf(row)]));
    }
    return sorted;
  }

  /** Notes that a snapshot has cells or timers of this group, of which nothing is cached yet. */
  void noteStored() {
    complete = false;
    eventTimers.noteStored();
    batchTimers.noteStored();
  }

  /** Forgets all that is cached, which RocksDB has. */
  void evict() {
    complete = false;
    shelves = new ShelfIndex();
    eventTimers.evict();
    batchTimers.evict();
    bytes = 0;
  }
}
