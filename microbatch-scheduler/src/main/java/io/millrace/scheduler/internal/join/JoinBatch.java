package io.millrace.scheduler.internal.join;

import io.millrace.Joined;
import io.millrace.scheduler.internal.join.StreamJoin.Half;
import io.millrace.scheduler.internal.operator.Places;
import io.millrace.scheduler.internal.operator.RowWriter;
import io.millrace.scheduler.internal.operator.RowsByKey;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StoredValues;
import io.millrace.state.internal.Cell;
import io.millrace.state.internal.OrderedState;
import io.millrace.state.internal.Shelf;
import io.millrace.stream.internal.Operation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One batch of a {@link StreamJoin} in one partition. An element that the batch's own watermark
 * expires meets its matches here and is never stored.
 */
final class JoinBatch {
  static final long UNMATCHED = 0;
  private static final long MATCHED = 1;
  private static final Comparator<Passing> BY_TIME = Comparator.comparingLong(each -> each.time);

  /** A left element that waits only for the right ones of this batch. */
  private static final class Passing {
    final long time;
    final byte[] stored;
    boolean matched;

    Passing(long time, byte[] stored, boolean matched) {
      this.time = time;
      this.stored = stored;
      this.matched = matched;
    }
  }

  private final StateTask task;
  private final Half left;
  private final Half right;
  private final OrderedState lefts;
  private final OrderedState rights;
  private final List<Passing> passing = new ArrayList<>();

  JoinBatch(StateTask task, Half left, Half right) {
    this.task = task;
    this.left = left;
    this.right = right;
    lefts = task.begin(left.values().id());
    rights = task.begin(right.values().id());
  }

  /** Joins the rows of one key. */
  void add(RowsByKey key) {
    Shelf leftShelf = lefts.shelf(key.rows(), key.row());
    Shelf rightShelf = rights.shelf(leftShelf);
    boolean more = true;
    for (; more && key.isOfFirstSide(); more = key.nextRow()) {
      long time = RowWriter.timeOf(key.rows(), key.row());
      byte[] stored = RowWriter.storedOf(key.rows(), key.row());
      boolean matched = match(left, time, stored, rightShelf);
      if (isDue(left, time)) {
        passing.add(new Passing(time, stored, matched));
      } else {
        keep(left, leftShelf, time, stored, matched);
      }
    }
    passing.sort(BY_TIME);
    for (; more; more = key.nextRow()) {
      long time = RowWriter.timeOf(key.rows(), key.row());
      byte[] stored = RowWriter.storedOf(key.rows(), key.row());
      boolean matched = match(right, time, stored, leftShelf);
      matched |= matchPassing(time, stored);
      if (!isDue(right, time)) {
        keep(right, rightShelf, time, stored, matched);
      } else if (!matched) {
        emitAlone(right, time, stored);
      }
    }
    for (Passing element : passing) {
      if (!element.matched) {
        emitAlone(left, element.time, element.stored);
      }
    }
    passing.clear();
  }

  /** Removes the stored elements that are due, and emits those that found no match. */
  void expire() {
    expire(left);
    expire(right);
  }

  private boolean isDue(Half own, long time) {
    return own.dueOf(time) <= task.timing.watermark();
  }

  private OrderedState stateOf(Half half) {
    return half.isLeft() ? lefts : rights;
  }

  private void keep(Half own, Shelf shelf, long time, byte[] stored, boolean matched) {
    shelf.put(
        Places.of(time, task.timing.batch(), task.nextSerial()),
        matched ? StoredValues.restamped(stored, MATCHED) : stored);
    stateOf(own).setTimer(shelf, OrderedState.Clock.EVENT, own.dueOf(time), Shelf.START);
  }

  /** Emits an element's pairs with the other side's stored ones, and says whether it has any. */
  private boolean match(Half own, long time, byte[] stored, Shelf candidates) {
    if (candidates.isKnownEmpty()) {
      return false;
    }
    Object element = null;
    for (Cell cell = candidates.firstFrom(Places.of(time - own.before()));
        cell != null && Places.number(cell.place(), 0) <= time + own.after();
        cell = candidates.firstAfter(cell)) {
      element = element == null ? own.values().valueOf(stored) : element;
      Object match = (own.isLeft() ? right : left).values().valueOf(cell.value());
      if (StoredValues.stampOf(cell.value()) == UNMATCHED) {
        candidates.put(cell.place(), StoredValues.restamped(cell.value(), MATCHED));
      }
      emit(
          Math.max(time, Places.number(cell.place(), 0)),
          own.isLeft() ? element : match,
          own.isLeft() ? match : element);
    }
    return element != null;
  }

  /** Is {@link #match} for a right element and the passing left ones. */
  private boolean matchPassing(long time, byte[] stored) {
    Object element = null;
    for (int i = firstPassingFrom(time - right.before());
        i < passing.size() && passing.get(i).time <= time + right.after();
        i++) {
      Passing match = passing.get(i);
      match.matched = true;
      element = element == null ? right.values().valueOf(stored) : element;
      emit(Math.max(time, match.time), left.values().valueOf(match.stored), element);
    }
    return element != null;
  }

  private int firstPassingFrom(long time) {
    int low = 0;
    for (int high = passing.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (passing.get(middle).time < time) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private void expire(Half own) {
    task.fire(
        stateOf(own),
        OrderedState.Clock.EVENT,
        task.timing.watermark(),
        own.keying().shape(),
        (shelf, due, tag) -> {
          long time = due - own.dueOf(0);
          Places.forEach(
              shelf,
              time,
              time,
              cell -> {
                if (StoredValues.stampOf(cell.value()) == UNMATCHED) {
                  task.charge(cell.value().length);
                  emitAlone(own, time, cell.value());
                }
                shelf.delete(cell.place());
              });
        });
  }

  private void emitAlone(Half own, long time, byte[] stored) {
    if (task.wants(Operation.Kind.FULL)
        || task.wants(own.isLeft() ? Operation.Kind.LEFT : Operation.Kind.RIGHT)) {
      Object element = own.values().valueOf(stored);
      emit(time, own.isLeft() ? element : null, own.isLeft() ? null : element);
    }
  }

  private void emit(long time, @Nullable Object one, @Nullable Object other) {
    if (one != null && other != null && task.wants(Operation.Kind.INNER)) {
      task.emit(Operation.Kind.INNER, time, new Joined<>(one, other));
    }
    if (one != null && task.wants(Operation.Kind.LEFT)) {
      task.emit(Operation.Kind.LEFT, time, new Joined<>(one, Optional.ofNullable(other)));
    }
    if (other != null && task.wants(Operation.Kind.RIGHT)) {
      task.emit(Operation.Kind.RIGHT, time, new Joined<>(Optional.ofNullable(one), other));
    }
    if (task.wants(Operation.Kind.FULL)) {
      task.emit(
          Operation.Kind.FULL,
          time,
          new Joined<>(Optional.ofNullable(one), Optional.ofNullable(other)));
    }
  }
}
