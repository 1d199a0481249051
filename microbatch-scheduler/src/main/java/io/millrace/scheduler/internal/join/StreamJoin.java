package io.millrace.scheduler.internal.join;

import io.millrace.Joined;
import io.millrace.engine.internal.table.Rows;
import io.millrace.scheduler.internal.operator.LaneWriter;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.Places;
import io.millrace.scheduler.internal.operator.Route;
import io.millrace.scheduler.internal.operator.RowWriter;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StateCatalog;
import io.millrace.scheduler.internal.schema.StoredValues;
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
    return RowWriter.ofStored(route, side == 0 ? left.keying : right.keying);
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
    task.forEachRow(
        0, left.keying.shape(), (rows, row) -> add(task, rows, row, left, lefts, right, rights));
    task.forEachRow(
        1, left.keying.shape(), (rows, row) -> add(task, rows, row, right, rights, left, lefts));
    expire(task, left, lefts);
    expire(task, right, rights);
  }

  private static void add(
      StateTask task,
      Rows rows,
      int row,
      Half own,
      OrderedState owns,
      Half other,
      OrderedState others) {
    long time = RowWriter.timeOf(rows, row);
    Object element = RowWriter.elementOf(rows, row);
    Shelf shelf = owns.shelf(rows, row);
    Shelf candidates = others.shelf(shelf);
    var stamp = new long[] {UNMATCHED};
    Places.forEach(
        candidates,
        time - own.before,
        time + own.after,
        cell -> {
          Object match = other.values.valueOf(cell.value());
          stamp[0] = MATCHED;
          if (StoredValues.stampOf(cell.value()) == UNMATCHED) {
            candidates.put(cell.place(), other.values.encode(MATCHED, match));
          }
          emit(
              task,
              Math.max(time, Places.number(cell.place(), 0)),
              own.isLeft ? element : match,
              own.isLeft ? match : element);
        });
    shelf.put(
        Places.of(time, task.timing.batch(), task.nextSerial()),
        own.values.encode(stamp[0], element));
    owns.setTimer(shelf, OrderedState.Clock.EVENT, time + own.after + 1, Shelf.START);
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
                  Object element = own.values.valueOf(cell.value());
                  emit(task, time, own.isLeft ? element : null, own.isLeft ? null : element);
                }
                shelf.delete(cell.place());
              });
        });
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
