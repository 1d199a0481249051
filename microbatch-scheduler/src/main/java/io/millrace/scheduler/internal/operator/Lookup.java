package io.millrace.scheduler.internal.operator;

import io.millrace.state.internal.KeyCells;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One key's stored cells after a committed batch, from which its operator makes a value. */
public record Lookup(Object key, KeyCells stored, Moment moment, Starts starts) {
  /**
   * Where time stood for a state after a batch.
   *
   * @param nextDue what was due before this has been done
   */
  public record Moment(long watermark, long nextDue, long clockMillis) implements Serializable {}

  /** The starts of the windows that are wanted, both ends included. */
  public record Starts(long first, long last) implements Serializable {
    public static final Starts ALL = new Starts(Long.MIN_VALUE, Long.MAX_VALUE);

    public boolean include(long start) {
      return start >= first && start <= last;
    }
  }

  /** Returns the key's cells in one state, by place or by window. */
  public List<KeyCells.Stored> cells(int state) {
    var cells = new ArrayList<KeyCells.Stored>(stored.cells().size());
    for (KeyCells.Stored cell : stored.cells()) {
      if (cell.state() == state) {
        cells.add(cell);
      }
    }
    return cells;
  }

  /** Returns a list as an answer, in which an empty one is no value. */
  public static Optional<Object> unlessEmpty(List<?> values) {
    return values.isEmpty() ? Optional.empty() : Optional.of(values);
  }
}
