package io.millrace.scheduler.internal.join;

import io.millrace.Joined;
import io.millrace.scheduler.internal.operator.LaneWriter;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.Places;
import io.millrace.scheduler.internal.operator.Route;
import io.millrace.scheduler.internal.operator.RowWriter;
import io.millrace.scheduler.internal.operator.RowsByKey;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StateCatalog;
import io.millrace.scheduler.internal.schema.StoredValues;
import io.millrace.state.internal.Cell;
import io.millrace.state.internal.OrderedState;
import io.millrace.state.internal.Shelf;
import io.millrace.stream.internal.Keying;
import io.millrace.stream.internal.Operation;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Joins two streams within an interval. Each side keeps its elements by key and time until the
 * watermark shows that no match can come; a cell's stamp says whether one has.
 */
public record StreamJoin(String name, Half left, Half right) implements StateOperator {
  private static final long UNMATCHED = 0;
  private static final long MATCHED = 1;

  /** One side, whose elements match the other's from {@code before} them to {@code after} them. */
  public record Half(Keying keying, StoredValues values, long before, long after, boolean isLeft)
      implements Serializable {}

  public static StreamJoin define(Operation.IntervalJoin join, StateCatalog catalog) {
    String kind =
        "a join from "
            + Duration.ofMillis(join.beforeMillis())
            + " before to "
            + Duration.ofMillis(join.afterMillis())
            + " after";
    BiFunction<String, Keying, StoredValues> values =
        (side, keying) ->
            StoredValues.define(
                catalog,
                join.name() + side,
                kind,
                keying.shape(),
                Places.shapeOf(Places.Arrival.class),
                keying.elements());
    Keying left = join.sides().get(0).keying();
    Keying right = join.sides().get(1).keying();
    return new StreamJoin(
        join.name(),
        new Half(left, values.apply(".left", left), join.beforeMillis(), join.afterMillis(), true),
        new Half(
            right, values.apply(".right", right), join.afterMillis(), join.beforeMillis(), false));
  }

  @Override
  public LaneWriter writer(int side, Route route) {
    Half half = side == 0 ? left : right;
    return RowWriter.ofStored(
        route, half.keying, element -> half.values.encode(UNMATCHED, element));
  }

  @Override
  public boolean isLate(int side, long time, long watermark) {
    return time < watermark;
  }

  @Override
  public Storing storing() {
    return Storing.ordered(left.values.id(), right.values.id());
  }

  @Override
  public void apply(StateTask task) {
    OrderedState lefts = task.begin(left.values.id());
    OrderedState rights = task.begin(right.values.id());
    task.forEachKey(0, left.keying.shape(), key -> add(task, key, left, lefts, right, rights));
    task.forEachKey(1, left.keying.shape(), key -> add(task, key, right, rights, left, lefts));
    expire(task, left, lefts);
    expire(task, right, rights);
  }

  private static void add(
      StateTask task, RowsByKey key, Half own, OrderedState owns, Half other, OrderedState others) {
    Shelf shelf = owns.shelf(key.rows(), key.row());
    Shelf candidates = others.shelf(shelf);
    do {
      long time = RowWriter.timeOf(key.rows(), key.row());
      byte[] stored = RowWriter.storedOf(key.rows(), key.row());
      boolean matched = match(task, time, stored, own, other, candidates);
      shelf.put(
          Places.of(time, task.timing.batch(), task.nextSerial()),
          matched ? StoredValues.restamped(stored, MATCHED) : stored);
      owns.setTimer(shelf, OrderedState.Clock.EVENT, time + own.after + 1, Shelf.START);
    } while (key.nextRow());
  }

  /** Emits an element's pairs, and says whether it has any. */
  private static boolean match(
      StateTask task, long time, byte[] stored, Half own, Half other, Shelf candidates) {
    Object element = null;
    for (Cell cell = candidates.firstFrom(Places.of(time - own.before));
        cell != null && Places.number(cell.place(), 0) <= time + own.after;
        cell = candidates.firstAfter(cell)) {
      element = element == null ? own.values.valueOf(stored) : element;
      Object match = other.values.valueOf(cell.value());
      if (StoredValues.stampOf(cell.value()) == UNMATCHED) {
        candidates.put(cell.place(), StoredValues.restamped(cell.value(), MATCHED));
      }
      emit(
          task,
          Math.max(time, Places.number(cell.place(), 0)),
          own.isLeft ? element : match,
          own.isLeft ? match : element);
    }
    return element != null;
  }

  private static void expire(StateTask task, Half own, OrderedState state) {
    task.fire(
        state,
        OrderedState.Clock.EVENT,
        task.timing.watermark(),
        own.keying.shape(),
        (shelf, due, tag) -> {
          long time = due - own.after - 1;
          Places.forEach(
              shelf,
              time,
              time,
              cell -> {
                if (StoredValues.stampOf(cell.value()) == UNMATCHED) {
                  task.charge(cell.value().length);
                  emitAlone(task, time, own, cell);
                }
                shelf.delete(cell.place());
              });
        });
  }

  private static void emitAlone(StateTask task, long time, Half own, Cell cell) {
    if (task.wants(Operation.Kind.FULL)
        || task.wants(own.isLeft ? Operation.Kind.LEFT : Operation.Kind.RIGHT)) {
      Object element = own.values.valueOf(cell.value());
      emit(task, time, own.isLeft ? element : null, own.isLeft ? null : element);
    }
  }

  private static void emit(
      StateTask task, long time, @Nullable Object left, @Nullable Object right) {
    if (left != null && right != null && task.wants(Operation.Kind.INNER)) {
      task.emit(Operation.Kind.INNER, time, new Joined<>(left, right));
    }
    if (left != null && task.wants(Operation.Kind.LEFT)) {
      task.emit(Operation.Kind.LEFT, time, new Joined<>(left, Optional.ofNullable(right)));
    }
    if (right != null && task.wants(Operation.Kind.RIGHT)) {
      task.emit(Operation.Kind.RIGHT, time, new Joined<>(Optional.ofNullable(left), right));
    }
    if (task.wants(Operation.Kind.FULL)) {
      task.emit(
          Operation.Kind.FULL,
          time,
          new Joined<>(Optional.ofNullable(left), Optional.ofNullable(right)));
    }
  }

  @Override
  public List<View> views() {
    return List.of(
        new View(
            name,
            "",
            left.keying.shape(),
            List.of(left.values.id(), right.values.id()),
            this::read));
  }

  public Optional<Object> read(Lookup lookup) {
    List<Object> lefts = kept(lookup, left);
    List<Object> rights = kept(lookup, right);
    return lefts.isEmpty() && rights.isEmpty()
        ? Optional.empty()
        : Optional.of(new Joined<>(lefts, rights));
  }

  private static List<Object> kept(Lookup lookup, Half half) {
    return lookup.cells(half.values.id()).stream()
        .map(cell -> half.values.valueOf(cell.value()))
        .toList();
  }
}
