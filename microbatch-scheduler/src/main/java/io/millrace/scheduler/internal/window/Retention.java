package io.millrace.scheduler.internal.window;

import io.millrace.engine.internal.table.Cells;
import io.millrace.engine.internal.table.Rows;
import io.millrace.scheduler.internal.aggregate.Fold;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StateCatalog;
import io.millrace.state.internal.Shelf;
import io.millrace.stream.Windowed;
import io.millrace.stream.internal.Operation;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What becomes of windows once they have closed, and so which of them a query finds. */
sealed interface Retention extends Serializable permits Retention.None, ClosedWindows {
  /** Takes the windows that close in one batch. */
  interface Keeper {
    /** Keeps a row of a flat state. */
    default void keep(Rows keys, int row, long start, long end, Cells state, int at) {}

    /** Keeps an accumulator of the key of another state's shelf. */
    default void keep(Shelf owner, long start, long end, Cells partial) {}

    default void end() {}
  }

  static Retention define(Operation.Aggregate state, Fold fold, StateCatalog catalog) {
    return state.retentionMillis() == 0 ? None.NONE : ClosedWindows.define(state, fold, catalog);
  }

  boolean keeps();

  /** Returns the ids of the ordered states that it stores. */
  List<Integer> ids();

  /** Returns the id of the operator's own state, followed by its own. */
  default List<Integer> idsAfter(int own) {
    var all = new ArrayList<>(List.of(own));
    all.addAll(ids());
    return List.copyOf(all);
  }

  Keeper begin(StateTask task);

  /** Says whether a query finds a window. */
  boolean shows(Lookup lookup, long start, long end);

  /**
   * Returns a key's windows, oldest first: the kept ones, and those that the operator's own state
   * has. One that is in both has left that state, or is leaving it, so the kept one counts.
   */
  Optional<Object> answer(Lookup lookup, List<Windowed<Object, Object>> own);

  /** Windows are gone as soon as the watermark has reached their end. */
  enum None implements Retention, Keeper {
    NONE;

    @Override
    public boolean keeps() {
      return false;
    }

    @Override
    public List<Integer> ids() {
      return List.of();
    }

    @Override
    public Keeper begin(StateTask task) {
      return this;
    }

    @Override
    public boolean shows(Lookup lookup, long start, long end) {
      return end > lookup.moment().watermark() && lookup.starts().include(start);
    }

    @Override
    public Optional<Object> answer(Lookup lookup, List<Windowed<Object, Object>> own) {
      return Lookup.unlessEmpty(own);
    }
  }
}
