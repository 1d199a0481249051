package io.millrace.scheduler.internal.aggregate;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.Cells;
import java.io.Serializable;

/**
 * A fold's accumulators outside a table, for windows that merge them. Each is a few cells that
 * share nothing with any other.
 */
public record Partials(Fold fold, StoredFold format) implements Serializable {
  /** Copies the accumulator of a row that came through the shuffle. */
  public Cells copy(Cells partial, int at) {
    return thawed(frozen(partial, at));
  }

  /**
   * Adds a later accumulator to an earlier one, and returns that. The later may not be used again.
   */
  public Cells merge(Cells earlier, Cells later) {
    Part[] parts = fold.parts();
    for (int i = 0; i < parts.length; i++) {
      parts[i].mergePartials(earlier, i, later, i);
    }
    return earlier;
  }

  /** Adds the accumulator of a row that came through the shuffle, and leaves that as it is. */
  public void add(Cells earlier, Cells partial, int at) {
    if (format.hasObjects()) {
      merge(earlier, copy(partial, at));
    } else {
      format.merge(earlier, 0, partial, at);
    }
  }

  public Object result(Cells partial) {
    return fold.result(asState(partial), 0);
  }

  public byte[] encode(Cells partial) {
    var out = new ByteWriter();
    format.write(asState(partial), 0, out);
    return out.toByteArray();
  }

  public Cells decode(byte[] stored) {
    return thawed(read(stored));
  }

  public Object resultOf(byte[] stored) {
    return fold.result(read(stored), 0);
  }

  private Cells read(byte[] stored) {
    var state = new Cells(format.width(), format.hasObjects());
    format.read(new ByteReader(stored), state, 0);
    return state;
  }

  /** Numbers are the same in both forms. */
  private Cells asState(Cells partial) {
    return format.hasObjects() ? frozen(partial, 0) : partial;
  }

  private Cells frozen(Cells partial, int at) {
    var state = new Cells(format.width(), format.hasObjects());
    format.adopt(state, 0, partial, at);
    return state;
  }

  private Cells thawed(Cells state) {
    Part[] parts = fold.parts();
    for (int i = 0; format.hasObjects() && i < parts.length; i++) {
      if (state.objects[i] != null) {
        state.objects[i] = parts[i].result(state, i);
      }
    }
    return state;
  }
}
