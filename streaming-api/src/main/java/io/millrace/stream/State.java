package io.millrace.stream;

/**
 * Named state. The handle that defines it also queries it, with {@code job.query(state)}. A handle
 * holds no data, and any thread may query with it. Kinds of state may be added.
 *
 * @param <V> what a query for one key finds
 */
public sealed interface State<K, V>
    permits RunningState,
        WindowedState,
        IntervalJoin,
        TableJoin,
        Deduplication,
        ValueState,
        ListState,
        MapState {
  /** Returns the name under which the state is stored and queried. */
  String name();
}
