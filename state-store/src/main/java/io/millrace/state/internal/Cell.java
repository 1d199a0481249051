package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A cached value at a place on a shelf, and a node of that shelf's {@link CellTree}. All that a
 * reader looks at is final.
 */
public final class Cell {
  private static final int OVERHEAD_BYTES = 88;

  final byte[] place;

  /** Null if there is none, which hides whatever RocksDB has. */
  final byte @Nullable [] value;

  final int rank;
  final @Nullable Cell before;
  final @Nullable Cell after;
  boolean dirty;
  boolean mayBeStored;

  Cell(byte[] place, byte @Nullable [] value, boolean dirty, boolean mayBeStored) {
    this.place = place;
    this.value = value;
    this.dirty = dirty;
    this.mayBeStored = mayBeStored;
    rank = ThreadLocalRandom.current().nextInt();
    before = null;
    after = null;
  }

  /** Copies a cell to another position in a tree. */
  Cell(Cell content, int rank, @Nullable Cell before, @Nullable Cell after) {
    place = content.place;
    value = content.value;
    dirty = content.dirty;
    mayBeStored = content.mayBeStored;
    this.rank = rank;
    this.before = before;
    this.after = after;
  }

  public byte[] place() {
    return place;
  }

  /** Returns the value of a cell that a shelf has given out. */
  public byte[] value() {
    return requireNonNull(value);
  }

  long bytes() {
    return (long) OVERHEAD_BYTES + place.length + (value == null ? 0 : value.length);
  }
}
