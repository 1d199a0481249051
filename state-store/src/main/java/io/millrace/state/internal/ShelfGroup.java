package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The cached shelves and the timers of one state and key group: the unit that is evicted. */
final class ShelfGroup {

  final OrderedState state;

  /** Whether the cache has every cell, so that a miss needs no look into RocksDB. */
  boolean complete = true;

  long bytes;
  private final Address address;
  private final EnumMap<OrderedState.Clock, TimerQueue> timers =
      new EnumMap<>(OrderedState.Clock.class);
  private Map<ByteBuffer, Shelf> shelves = new HashMap<>();

  ShelfGroup(OrderedState state, Address address) {
    this.state = state;
    this.address = address;
    for (OrderedState.Clock clock : OrderedState.Clock.values()) {
      timers.put(
          clock,
          new TimerQueue(
              new Shelf(
                  this, new Address(address.group(), address.state(), clock.lane), Shelf.START)));
    }
  }

  int number() {
    return address.group();
  }

  TimerQueue timers(OrderedState.Clock clock) {
    return requireNonNull(timers.get(clock));
  }

  Shelf shelf(byte[] key) {
    var wrapped = ByteBuffer.wrap(key);
    Shelf shelf = shelves.get(wrapped);
    if (shelf == null) {
      var created = new Shelf(this, address, key);
      state.lock.run(() -> shelves.put(wrapped, created));
      bytes += created.overheadBytes();
      state.noteChange(created, null);
      return created;
    }
    return shelf;
  }

  Image copy(Piece piece, long batch) {
    var cells = new ShelfCopy();
    if (piece.isOneKey()) {
      Shelf shelf = shelves.get(ByteBuffer.wrap(piece.from()));
      if (shelf != null) {
        cells.add(shelf, batch);
      }
    } else {
      for (Shelf shelf : shelves.values()) {
        if (piece.holds(shelf.key)) {
          cells.add(shelf, batch);
        }
      }
    }
    return new Image(address, false, !complete, cells);
  }

  void forgetIfEmpty(Shelf shelf) {
    if (shelf.cells.isEmpty() && shelves.remove(ByteBuffer.wrap(shelf.key), shelf)) {
      bytes -= shelf.overheadBytes();
    }
  }

  /** Returns the shelves with changes, in the order that RocksDB keeps them. */
  List<Shelf> dirty() {
    var dirty = new ArrayList<>(shelves.values().stream().filter(shelf -> shelf.dirty).toList());
    dirty.sort(Comparator.comparing(shelf -> shelf.key, Arrays::compareUnsigned));
    timers.values().stream()
        .map(queue -> queue.shelf)
        .filter(shelf -> shelf.dirty)
        .forEach(dirty::add);
    return dirty;
  }

  /** Forgets all that is cached, which RocksDB has. */
  void evict() {
    complete = false;
    shelves = new HashMap<>();
    timers.values().forEach(TimerQueue::evict);
    bytes = 0;
  }
}
