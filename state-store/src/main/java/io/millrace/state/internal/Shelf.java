package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The values of one key, sorted by the bytes of their places. It caches those that were written or
 * read, and knows one stretch of places for which RocksDB has no others. It is good until its batch
 * ends.
 */
public final class Shelf {
  /** Sorts before every place. */
  public static final byte[] START = {};

  private static final int LOAD_CELLS = 64;
  private static final int OVERHEAD_BYTES = 180;

  final ShelfGroup group;
  final byte[] key;
  final NavigableMap<byte[], Cell> cells = new TreeMap<>(Arrays::compareUnsigned);
  private final Address address;
  private byte[] knownFrom = START;

  /** Null where the stretch has no end. */
  private byte @Nullable [] knownUntil;

  /**
   * No cell before this has a value, so those that were deleted from the front are not walked
   * again.
   */
  private byte[] floor = START;

  boolean dirty;

  Shelf(ShelfGroup group, Address address, byte[] key) {
    this.group = group;
    this.address = address;
    this.key = key;
    knownUntil = group.complete ? null : START;
  }

  /** Returns the encoded key. */
  public byte[] key() {
    return key;
  }

  boolean holdsTimers() {
    return address.window() != 0;
  }

  public byte @Nullable [] get(byte[] place) {
    group.state.lookups++;
    Cell cell = cells.get(place);
    if (cell != null || knows(place)) {
      return cell == null ? null : cell.value;
    }
    group.state.misses++;
    return group.state.lock.call(
            () -> {
              byte[] stored = group.state.database.get().get(storedKey(place));
              return add(new Cell(place, stored, stored != null));
            })
        .value;
  }

  /** Returns the first cell at or after a place. */
  public @Nullable Cell firstFrom(byte[] place) {
    if (Arrays.compareUnsigned(place, floor) > 0) {
      return seek(place);
    }
    Cell first = seek(floor);
    if (first != null) {
      floor = first.place;
    } else if (!cells.isEmpty() && Arrays.compareUnsigned(cells.lastKey(), floor) > 0) {
      floor = cells.lastKey();
    }
    return first;
  }

  private @Nullable Cell seek(byte[] place) {
    for (byte[] from = place; from != null; from = knownUntil) {
      group.state.lookups++;
      if (!knows(from)) {
        group.state.misses++;
        load(from);
      }
      for (Map.Entry<byte[], Cell> entry = cells.ceilingEntry(from);
          entry != null && knows(entry.getKey());
          entry = cells.higherEntry(entry.getKey())) {
        if (entry.getValue().value != null) {
          return entry.getValue();
        }
      }
    }
    return null;
  }

  public @Nullable Cell firstAfter(Cell cell) {
    return firstFrom(Arrays.copyOf(cell.place, cell.place.length + 1));
  }

  /** Returns the last cell before a place. */
  public @Nullable Cell lastBefore(byte[] place) {
    if (Arrays.compareUnsigned(place, floor) <= 0) {
      return null;
    } else if (knows(floor) && knows(place)) {
      for (Cell cell : cells.subMap(floor, true, place, false).descendingMap().values()) {
        if (cell.value != null) {
          return cell;
        }
      }
      return null;
    }
    Cell last = null;
    for (Cell cell = firstFrom(START);
        cell != null && Arrays.compareUnsigned(cell.place, place) < 0;
        cell = firstAfter(cell)) {
      last = cell;
    }
    return last;
  }

  public void put(byte[] place, byte[] value) {
    group.state.lock.run(() -> write(place, value));
  }

  public void delete(byte[] place) {
    group.state.lock.run(() -> write(place, null));
  }

  private void write(byte[] place, byte @Nullable [] value) {
    long batch = group.state.applied;
    Cell cell = cells.get(place);
    if (cell == null) {
      if (value == null && knows(place)) {
        return;
      }
      cell = add(new Cell(place, null, !knows(place)));
    } else if (cell.batch != batch) {
      var older = new Cell(place, cell.value, false);
      older.batch = cell.batch;
      older.older = cell.older;
      cell.older = older;
    }
    if (cell.batch != batch) {
      cell.batch = batch;
      group.state.noteChange(this, cell);
    }
    floor = value != null && Arrays.compareUnsigned(place, floor) < 0 ? place : floor;
    group.bytes -= cell.bytes();
    cell.value = value;
    group.bytes += cell.bytes();
    cell.dirty = true;
    dirty = true;
  }

  private boolean knows(byte[] place) {
    return Arrays.compareUnsigned(place, knownFrom) >= 0
        && (knownUntil == null || Arrays.compareUnsigned(place, knownUntil) < 0);
  }

  /** The first load is from the start, since most keys have few cells, and are then known whole. */
  private void load(byte[] from) {
    group.state.lock.run(
        () -> {
          if (Arrays.equals(knownUntil, START)) {
            loadFrom(START);
          }
          if (!knows(from)) {
            loadFrom(from);
          }
        });
  }

  private void loadFrom(byte[] from) {
    try (Cursor cursor = scanStored(from)) {
      for (int count = 0; count < LOAD_CELLS && cursor.hasEntry(); count++, cursor.advance()) {
        byte[] place = placeOf(cursor.key());
        if (!cells.containsKey(place)) {
          add(new Cell(place, cursor.value(), true));
        }
      }
      byte[] until = cursor.hasEntry() ? placeOf(cursor.key()) : null;
      knownFrom = Arrays.equals(from, knownUntil) ? knownFrom : from;
      knownUntil = until;
    }
  }

  private Cursor scanStored(byte[] from) {
    return group
        .state
        .database
        .get()
        .scan(storedKey(from), requireNonNull(KeyChoice.after(address.prefix(key))));
  }

  private byte[] storedKey(byte[] place) {
    byte[] prefix = address.prefix(key);
    byte[] whole = Arrays.copyOf(prefix, prefix.length + place.length);
    System.arraycopy(place, 0, whole, prefix.length, place.length);
    return whole;
  }

  private byte[] placeOf(byte[] storedKey) {
    return Arrays.copyOfRange(storedKey, Address.BYTES + key.length, storedKey.length);
  }

  private Cell add(Cell cell) {
    cells.put(cell.place, cell);
    group.bytes += cell.bytes();
    return cell;
  }

  void forget(Cell cell) {
    if (cells.remove(cell.place, cell)) {
      group.bytes -= cell.bytes();
    }
  }

  /** Forgets every cell. RocksDB has them all, and none before {@code emptyUntil}. */
  void evict(byte[] emptyUntil) {
    cells.clear();
    knownFrom = START;
    knownUntil = emptyUntil;
  }

  long overheadBytes() {
    return (long) OVERHEAD_BYTES + key.length;
  }

  /** Puts the changed cells into a run, and returns how many of them are deletions. */
  long writeBack(SortedRun run) {
    long deletions = 0;
    for (Cell cell : cells.values()) {
      if (cell.dirty && (cell.value != null || cell.mayBeStored)) {
        run.put(storedKey(cell.place), cell.value);
        deletions += cell.value == null ? 1 : 0;
      }
    }
    return deletions;
  }

  /** Notes that RocksDB has every change. */
  void markWritten() {
    for (Cell cell : List.copyOf(cells.values())) {
      cell.dirty = false;
      cell.mayBeStored = true;
      if (cell.value == null) {
        forget(cell);
      }
    }
    dirty = false;
  }
}
