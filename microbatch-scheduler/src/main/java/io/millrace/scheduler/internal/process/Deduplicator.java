package io.millrace.scheduler.internal.process;

import io.millrace.codec.internal.Shapes;
import io.millrace.scheduler.internal.operator.Counters;
import io.millrace.scheduler.internal.operator.LaneWriter;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.Places;
import io.millrace.scheduler.internal.operator.Route;
import io.millrace.scheduler.internal.operator.RowWriter;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StateCatalog;
import io.millrace.scheduler.internal.schema.StoredValues;
import io.millrace.state.internal.Cell;
import io.millrace.state.internal.OrderedState;
import io.millrace.state.internal.Shelf;
import io.millrace.stream.internal.KeyedInput;
import io.millrace.stream.internal.Keying;
import io.millrace.stream.internal.Operation;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Drops repeats. A key has a cell for the time of each element that came out, until no element can
 * be near it.
 */
public record Deduplicator(String name, Keying keying, boolean timed, long bound, StoredValues seen)
    implements StateOperator {
  private record Seen(long time) {}

  public static Deduplicator define(Operation.Deduplicate state, StateCatalog catalog) {
    KeyedInput input = state.sides().get(0);
    String kind = "de-duplication within " + Duration.ofMillis(state.boundMillis());
    return new Deduplicator(
        state.name(),
        input.keying(),
        input.timed(),
        state.boundMillis(),
        StoredValues.define(
            catalog,
            state.name(),
            kind,
            input.keying().shape(),
            Places.shapeOf(Seen.class),
            Shapes.stored(Boolean.class)));
  }

  @Override
  public LaneWriter writer(int side, Route route) {
    return RowWriter.ofElements(route, keying);
  }

  @Override
  public boolean isLate(int side, long time, long watermark) {
    return timed && time < watermark;
  }

  @Override
  public Storing storing() {
    return Storing.ordered(seen.id());
  }

  @Override
  public void apply(StateTask task) {
    OrderedState state = task.begin(seen.id());
    byte[] mark = seen.encode(0, true);
    var repeats = new long[1];
    task.forEachRow(
        0,
        keying.shape(),
        (rows, row) -> {
          long time = timed ? RowWriter.timeOf(rows, row) : task.timing.clockMillis();
          Shelf shelf = state.shelf(rows, row);
          Cell near = shelf.firstFrom(Places.of(time - bound + 1));
          if (near != null && Places.number(near.place(), 0) < time + bound) {
            repeats[0]++;
          } else {
            shelf.put(Places.of(time), mark);
            state.setTimer(
                shelf,
                timed ? OrderedState.Clock.EVENT : OrderedState.Clock.BATCH,
                time + bound,
                Shelf.START);
            task.emit(Operation.Kind.EMITTED, time, RowWriter.elementOf(rows, row));
          }
        });
    task.context.tallies().add(Counters.duplicate(name), repeats[0]);
    OrderedState.TimerVisitor forget = (shelf, due, tag) -> shelf.delete(Places.of(due - bound));
    task.fire(state, OrderedState.Clock.EVENT, task.timing.watermark(), keying.shape(), forget);
    task.fire(state, OrderedState.Clock.BATCH, task.timing.clockLimit(), keying.shape(), forget);
  }

  @Override
  public List<View> views() {
    return List.of(new View(name, "", keying.shape(), List.of(seen.id()), this::read));
  }

  public Optional<Object> read(Lookup lookup) {
    return Lookup.unlessEmpty(
        lookup.cells(seen.id()).stream()
            .map(cell -> Instant.ofEpochMilli(Places.number(cell.place(), 0)))
            .toList());
  }
}
