package io.millrace.scheduler.internal.window;

import io.millrace.engine.internal.table.Cells;
import io.millrace.engine.internal.table.Rows;
import io.millrace.scheduler.internal.aggregate.Fold;
import io.millrace.scheduler.internal.aggregate.Partials;
import io.millrace.scheduler.internal.aggregate.StoredFold;
import io.millrace.scheduler.internal.operator.LaneWriter;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.Places;
import io.millrace.scheduler.internal.operator.Route;
import io.millrace.scheduler.internal.operator.RowWriter;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StateCatalog;
import io.millrace.scheduler.internal.schema.StateSlot;
import io.millrace.scheduler.internal.schema.StateSpec;
import io.millrace.state.internal.Cell;
import io.millrace.state.internal.OrderedState;
import io.millrace.state.internal.Shelf;
import io.millrace.stream.Windowed;
import io.millrace.stream.internal.Keying;
import io.millrace.stream.internal.Operation;
import io.millrace.stream.internal.Windowing;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An aggregate over sessions. A key has a cell per open session, in the order of their ends. Ends
 * only grow, so a timer is not moved when one does: it finds the session still open, and is set
 * again.
 */
public record SessionWindows(
    String name,
    Keying keying,
    Windowing.Sessions sessions,
    Partials partials,
    int id,
    Retention retention)
    implements StateOperator {
  private record Bounds(long end, long start) {}

  private record Session(long start, long end, Cells total) {}

  /**
   * One key's sessions that this batch has made or changed, by their ends, and the stored ones that
   * they replace.
   */
  private static final class Changes {
    final NavigableMap<Long, Session> made = new TreeMap<>();
    final NavigableMap<Long, Windowed<Object, Object>> replaced = new TreeMap<>();
  }

  public static SessionWindows define(
      Operation.Aggregate state, Windowing.Sessions sessions, StateCatalog catalog) {
    var fold = new Fold(state.aggregation());
    Keying keying = state.sides().get(0).keying();
    StateSlot slot =
        catalog.define(
            new StateSpec(
                state.name(),
                "an aggregate",
                sessions.toString(),
                keying.shape(),
                Optional.of(Places.shapeOf(Bounds.class)),
                fold.schema()));
    return new SessionWindows(
        state.name(),
        keying,
        sessions,
        new Partials(fold, new StoredFold(fold, slot.history())),
        slot.id(),
        Retention.define(state, fold, catalog));
  }

  @Override
  public LaneWriter writer(int side, Route route) {
    return new RowWriter(route, keying, partials.fold());
  }

  @Override
  public boolean isLate(int side, long time, long watermark) {
    return sessions.isLate(time, watermark);
  }

  @Override
  public Storing storing() {
    return new Storing(Map.of(), Set.copyOf(retention.idsAfter(id)));
  }

  @Override
  public void apply(StateTask task) {
    OrderedState state = task.begin(id);
    var touched = new LinkedHashMap<Shelf, Changes>();
    task.forEachRow(
        0,
        keying.shape(),
        (rows, row) -> {
          Shelf shelf = state.shelf(rows, row);
          long time = RowWriter.timeOf(rows, row);
          if (add(
              task,
              shelf,
              touched.computeIfAbsent(shelf, unused -> new Changes()),
              time,
              partials.copy(rows, Rows.cellsOf(row)))) {
            state.setTimer(shelf, OrderedState.Clock.EVENT, time + sessions.gap(), Shelf.START);
          }
        });
    touched.forEach((shelf, changes) -> store(task, shelf, changes));
    Retention.Keeper keeper = retention.begin(task);
    task.fire(
        state,
        OrderedState.Clock.EVENT,
        task.timing.watermark(),
        keying.shape(),
        (shelf, time, tag) -> close(task, state, keeper, shelf, time));
    keeper.end();
  }

  /**
   * Merges an element with the sessions that it touches, of which there are at most two, and says
   * whether it began a new one.
   */
  private boolean add(StateTask task, Shelf shelf, Changes changes, long time, Cells element) {
    long end = time + sessions.gap();
    for (Cell cell = shelf.firstFrom(Places.of(time + 1));
        cell != null && Places.number(cell.place(), 1) < end;
        cell = shelf.firstAfter(cell)) {
      Session stored = decode(cell.place(), cell.value());
      changes.made.put(stored.end, stored);
      if (task.wants(Operation.Kind.CHANGES)) {
        changes.replaced.put(stored.end, windowed(StateTask.keyOf(shelf, keying.shape()), stored));
      }
      shelf.delete(cell.place());
    }
    Session first = takeTouching(changes, time, end);
    Session second = first == null ? null : takeTouching(changes, time, end);
    Session merged = new Session(time, end, element);
    merged = first == null ? merged : join(first, merged);
    merged = second == null ? merged : join(merged, second);
    changes.made.put(merged.end, merged);
    return first == null;
  }

  private static @Nullable Session takeTouching(Changes changes, long time, long end) {
    Map.Entry<Long, Session> next = changes.made.higherEntry(time);
    return next == null || next.getValue().start >= end ? null : changes.made.remove(next.getKey());
  }

  private Session join(Session earlier, Session later) {
    return new Session(
        Math.min(earlier.start, later.start),
        Math.max(earlier.end, later.end),
        partials.merge(earlier.total, later.total));
  }

  private void store(StateTask task, Shelf shelf, Changes changes) {
    try {
      changes
          .made
          .values()
          .forEach(
              session ->
                  shelf.put(Places.of(session.end, session.start), partials.encode(session.total)));
      if (task.wants(Operation.Kind.CHANGES)) {
        changes.replaced.forEach(
            (end, old) -> {
              Session now = changes.made.get(end);
              if (now == null || now.start != old.start().toEpochMilli()) {
                WindowResults.change(task, old, true);
              }
            });
        changes
            .made
            .values()
            .forEach(
                session ->
                    WindowResults.change(
                        task, windowed(StateTask.keyOf(shelf, keying.shape()), session), false));
      }
    } catch (RuntimeException e) {
      throw StateTask.failureFor(StateTask.keyOf(shelf, keying.shape()), e);
    }
  }

  /** Earlier timers have closed every session that ends before this one's time. */
  private void close(
      StateTask task, OrderedState state, Retention.Keeper keeper, Shelf shelf, long time) {
    Cell first = shelf.firstFrom(Places.of(time));
    if (first != null && Places.number(first.place(), 0) == time) {
      task.charge(first.value().length);
      if (retention.keeps()) {
        keeper.keep(shelf, Places.number(first.place(), 1), time, partials.decode(first.value()));
      }
      if (task.wants(Operation.Kind.CLOSED)) {
        WindowResults.close(
            task,
            windowed(StateTask.keyOf(shelf, keying.shape()), decode(first.place(), first.value())));
      }
      shelf.delete(first.place());
      first = shelf.firstAfter(first);
    }
    if (first != null) {
      state.setTimer(shelf, OrderedState.Clock.EVENT, Places.number(first.place(), 0), Shelf.START);
    }
  }

  private Session decode(byte[] place, byte[] stored) {
    return new Session(Places.number(place, 1), Places.number(place, 0), partials.decode(stored));
  }

  private Windowed<Object, Object> windowed(Object key, Session session) {
    return WindowResults.of(key, session.start, session.end, partials.result(session.total));
  }

  @Override
  public List<View> views() {
    return List.of(
        new View(name, sessions.toString(), keying.shape(), retention.idsAfter(id), this::read));
  }

  public Optional<Object> read(Lookup lookup) {
    return retention.answer(
        lookup,
        lookup.cells(id).stream()
            .filter(
                cell ->
                    retention.shows(
                        lookup, Places.number(cell.place(), 1), Places.number(cell.place(), 0)))
            .map(cell -> windowed(lookup.key(), decode(cell.place(), cell.value())))
            .toList());
  }
}
