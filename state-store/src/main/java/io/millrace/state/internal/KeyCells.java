package io.millrace.state.internal;

import java.io.Serializable;
import java.util.List;

/** All that some states hold for one key, as it is stored. Each state's cells are in order. */
@SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
public record KeyCells(byte[] key, List<Stored> cells) implements Serializable {
  private static final int OVERHEAD_BYTES = 64;

  /** A cell of an ordered state, whose window is 0, or a flat row, whose place is empty. */
  public record Stored(int state, long window, byte[] place, byte[] value)
      implements Serializable {}

  /** Returns about how much heap it takes. */
  public long bytes() {
    long bytes = (long) OVERHEAD_BYTES + key.length;
    for (Stored cell : cells) {
      bytes += (long) OVERHEAD_BYTES + cell.place.length + cell.value.length;
    }
    return bytes;
  }
}
