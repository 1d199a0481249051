package io.millrace.stream;

import io.millrace.Keyed;
import io.millrace.MillraceException;
import io.millrace.codec.Codec;
import io.millrace.codec.internal.DataType;
import io.millrace.codec.internal.Shape;
import io.millrace.internal.CallSite;
import io.millrace.internal.Facades;
import io.millrace.internal.Unchecked;
import io.millrace.stream.internal.Aggregation;
import io.millrace.stream.internal.CustomState;
import io.millrace.stream.internal.KeyedInput;
import io.millrace.stream.internal.Keying;
import io.millrace.stream.internal.Operation;
import io.millrace.stream.internal.PlanBuilder;
import io.millrace.stream.internal.RowSource;
import io.millrace.stream.internal.Spans;
import io.millrace.stream.internal.Windowing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A stream whose elements are grouped by key. Two keys are the same if their encoded bytes are.
 * Like its {@link Pipeline}, it is for one thread, before the job starts.
 */
public final class KeyedStream<K, T> {
  final KeyedInput input;
  final DataType<K> keys;
  final DataType<T> elements;
  private final PlanBuilder plan;
  private final List<CustomState> states = new ArrayList<>();
  private boolean processed;

  KeyedStream(PlanBuilder plan, KeyedInput input, DataType<K> keys, DataType<T> elements) {
    this.plan = plan;
    this.input = input;
    this.keys = keys;
    this.elements = elements;
  }

  /** Keeps one result per key for ever, as state with this name. */
  public <R> RunningState<K, R> aggregate(String name, Aggregator<? super T, R> aggregator) {
    return new RunningState<>(
        aggregate(name, new Windowing.None(), 0, aggregator, Optional.empty()), aggregator.results);
  }

  /**
   * Is {@link #aggregate(String, Aggregator)}, and folds earlier elements in when the state is new.
   * They give no updates.
   */
  public <R> RunningState<K, R> aggregate(
      String name, Aggregator<? super T, R> aggregator, TableRows<T> history) {
    return new RunningState<>(
        aggregate(name, new Windowing.None(), 0, aggregator, Optional.of(history.source)),
        aggregator.results);
  }

  StateHandle aggregate(
      String name,
      Windowing windowing,
      long retentionMillis,
      Aggregator<?, ?> aggregator,
      Optional<RowSource> initial) {
    Aggregation aggregation = Facades.open(aggregator);
    try {
      aggregation.check();
    } catch (MillraceException e) {
      plan.problem(CallSite.ofCaller(), "state '" + name + "' " + e.getMessage());
    }
    if (retentionMillis > 0) {
      plan.claim("state", name + ".closed", CallSite.ofCaller());
    }
    return add(
        new Operation.Aggregate(
            name, List.of(input), windowing, retentionMillis, aggregation, initial),
        List.of(this));
  }

  /** Also groups by time. */
  public WindowedStream<K, T> window(Windows windows) {
    requireTime("a window");
    return new WindowedStream<>(this, windows.windowing, 0);
  }

  /**
   * Matches each element with the other stream's of the same key, from {@code before} it to {@code
   * after} it, both included.
   */
  public <R> IntervalJoin<K, T, R> join(
      String name, KeyedStream<K, R> right, Duration before, Duration after) {
    String site = CallSite.ofCaller();
    long beforeMillis = Spans.millis(before, 0, "time before", site);
    long afterMillis = Spans.millis(after, 0, "time after", site);
    requireTime("a join");
    right.requireTime("a join");
    requireSameKeys(right);
    plan.claim("state", name + ".left", site);
    plan.claim("state", name + ".right", site);
    var join =
        new Operation.IntervalJoin(
            name, List.of(stored(name), right.stored(name)), beforeMillis, afterMillis);
    return new IntervalJoin<>(add(join, List.of(this, right)), beforeMillis, afterMillis);
  }

  /** Sees this stream as a table for {@link #join(String, KeyedTable)}. */
  public KeyedTable<K, T> asTable() {
    return new KeyedTable<>(
        this,
        row -> row instanceof Keyed<?, ?> change && change.value() == null,
        false,
        Optional.empty());
  }

  /**
   * Joins each element with its key's row, in a table of any size. A batch's rows are applied
   * before its elements, and this stream's sources wait at each start until the table's have caught
   * up.
   */
  public <V> TableJoin<K, T, V> join(String name, KeyedTable<K, V> table) {
    requireSameKeys(table.rows);
    if (table.versioned) {
      requireTime("a versioned table");
      table.rows.requireTime("a versioned table");
      plan.claim("state", name + ".waiting", CallSite.ofCaller());
    }
    var join =
        new Operation.TableJoin(
            name,
            List.of(table.rows.stored(name), table.versioned ? stored(name) : input),
            Unchecked.cast(table.isDeletion),
            table.versioned,
            table.initial);
    return new TableJoin<>(add(join, List.of(table.rows, this)), input.timed());
  }

  /**
   * Drops each element that is less than {@code within} away from one of its key that came out
   * before: in event time if the stream has that, else in batch time.
   */
  public Deduplication<K, T> deduplicate(String name, Duration within) {
    long millis = Spans.millis(within, 1, "bound", CallSite.ofCaller());
    return new Deduplication<>(
        add(new Operation.Deduplicate(name, List.of(input), millis), List.of(this)), input.timed());
  }

  /** Declares a value per key, for this keyed stream's {@link #process} step. */
  public <V> ValueState<K, V> valueState(String name, Codec<V> values) {
    return new ValueState<>(declare(name, CustomState.Kind.VALUE, values, Optional.empty()));
  }

  /** Is {@link #valueState} for a list per key. */
  public <V> ListState<K, V> listState(String name, Codec<V> elements) {
    return new ListState<>(declare(name, CustomState.Kind.LIST, elements, Optional.empty()));
  }

  /** Is {@link #valueState} for a map per key. */
  public <M, V> MapState<K, M, V> mapState(String name, Codec<M> mapKeys, Codec<V> values) {
    Shape<Object> checked =
        plan.shape(
            CallSite.ofCaller(),
            "the map keys of state '" + name + "': ",
            () -> Facades.open(mapKeys).asKey());
    return new MapState<>(declare(name, CustomState.Kind.MAP, values, Optional.of(checked)));
  }

  private CustomState declare(
      String name, CustomState.Kind kind, Codec<?> values, Optional<Shape<Object>> mapKeys) {
    String site = CallSite.ofCaller();
    plan.claim("state", name, site);
    plan.problemUnless(
        () -> processed,
        site,
        "no process step uses the state '"
            + name
            + "'; call process on the keyed stream that declared it");
    var state = new CustomState(name, kind, Unchecked.cast(Facades.open(values)), mapKeys);
    states.add(state);
    return state;
  }

  /**
   * Runs your own logic, with the states that this keyed stream declares. Its timers are kept under
   * the name.
   */
  public <R> Stream<R> process(String name, Processor<K, T, R> processor) {
    boolean again = processed;
    plan.problemUnless(
        () -> !again || states.isEmpty(),
        CallSite.ofCaller(),
        "this keyed stream's states belong to its first process step; call keyBy again");
    processed = true;
    return add(new Operation.Processing(name, List.of(input), processor, states), List.of(this))
        .results(Operation.Kind.EMITTED, 0, input.timed(), DataType.unknown());
  }

  private StateHandle add(Operation.Stateful operation, List<KeyedStream<?, ?>> sides) {
    plan.claim("state", operation.name(), CallSite.ofCaller());
    return new StateHandle(plan, plan.add(operation), operation.name(), sides);
  }

  /** Returns this input for a state that stores its elements, which then need a full codec. */
  private KeyedInput stored(String state) {
    Keying keying = input.keying();
    Shape<Object> shape =
        plan.shape(
            keying.site(),
            "state '" + state + "' keeps these elements, so give them a codec with withCodec: ",
            elements::stored);
    return new KeyedInput(
        input.id(),
        new Keying(keying.key(), keying.shape(), shape, keying.site()),
        input.keyType(),
        input.timed());
  }

  private void requireTime(String what) {
    if (!input.timed()) {
      plan.problem(
          CallSite.ofCaller(),
          what + " needs event time; call eventTime or batchTime on the stream first");
    }
  }

  private void requireSameKeys(KeyedStream<?, ?> other) {
    plan.requireOwn(other.plan, CallSite.ofCaller());
    String own = input.keying().shape().keySignature();
    String others = other.input.keying().shape().keySignature();
    if (!own.equals(others)) {
      plan.problem(
          CallSite.ofCaller(),
          "the keys of a join must be encoded alike, but are " + own + " and " + others);
    }
  }
}
