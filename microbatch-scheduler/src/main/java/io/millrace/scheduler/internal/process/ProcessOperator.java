package io.millrace.scheduler.internal.process;

import io.millrace.codec.internal.Shapes;
import io.millrace.internal.Unchecked;
import io.millrace.scheduler.internal.operator.LaneWriter;
import io.millrace.scheduler.internal.operator.Places;
import io.millrace.scheduler.internal.operator.Route;
import io.millrace.scheduler.internal.operator.RowWriter;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.operator.StateTask;
import io.millrace.scheduler.internal.schema.StateCatalog;
import io.millrace.scheduler.internal.schema.StoredValues;
import io.millrace.stream.Processor;
import io.millrace.stream.internal.KeyedInput;
import io.millrace.stream.internal.Keying;
import io.millrace.stream.internal.Operation;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Runs a user's {@link Processor}. The state of its own name holds the timers, and in a stream with
 * times a cell for each batch-time one, stamped with the time of the call that set it.
 */
public record ProcessOperator(
    String name,
    Keying keying,
    boolean timed,
    Processor<Object, Object, Object> processor,
    StoredValues timers,
    List<UserState> states)
    implements StateOperator {
  private record BatchTimer(long at) {}

  public static ProcessOperator define(Operation.Processing step, StateCatalog catalog) {
    KeyedInput input = step.sides().get(0);
    StoredValues timers =
        StoredValues.define(
            catalog,
            step.name(),
            "the timers of a process step",
            input.keying().shape(),
            Places.shapeOf(BatchTimer.class),
            Shapes.stored(Boolean.class));
    return new ProcessOperator(
        step.name(),
        input.keying(),
        input.timed(),
        Unchecked.cast(step.processor()),
        timers,
        step.states().stream().map(state -> UserState.define(state, input, catalog)).toList());
  }

  @Override
  public LaneWriter writer(int side, Route route) {
    return RowWriter.ofElements(route, keying);
  }

  @Override
  public Storing storing() {
    var ids = new HashSet<>(Set.of(timers.id()));
    states.forEach(state -> ids.add(state.values().id()));
    return new Storing(Map.of(), ids);
  }

  @Override
  public void apply(StateTask task) {
    new ProcessRun(this, task).run();
  }

  @Override
  public List<View> views() {
    return states.stream()
        .map(
            state ->
                new View(
                    state.name(), "", keying.shape(), List.of(state.values().id()), state::read))
        .toList();
  }

  @Override
  public Map<String, Seeder> seeders() {
    return states.stream()
        .collect(Collectors.toMap(UserState::name, state -> state.seeder(keying.shape())));
  }
}
