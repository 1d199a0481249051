package io.millrace.state.internal;

import io.millrace.engine.internal.table.Rows;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntFunction;

/**
 * The readers of one store: pins, which read a committed batch, and taps, which note what later
 * ones change. Each has an id of the caller's, so that one task can make it and another use it. Any
 * thread may use this.
 */
public final class CommittedReads {
  /** What came of asking for a pin. */
  public enum Outcome {
    PINNED,
    /** The batch is too old to be seen any more, or is still being rebuilt. */
    NOT_SHOWN,
    /** The tap has overflowed, or was another store's. */
    NO_TAP
  }

  private final StoreConfig config;
  private final StoreLock lock;
  private final LazyDatabase database;
  private final IntFunction<BatchedState> states;
  private final Map<Long, Pin> pins = new ConcurrentHashMap<>();
  private final List<Tap> taps = new CopyOnWriteArrayList<>();

  CommittedReads(
      StoreConfig config, StoreLock lock, LazyDatabase database, IntFunction<BatchedState> states) {
    this.config = config;
    this.lock = lock;
    this.database = database;
    this.states = states;
  }

  /** Pins a batch, for reading the keys of a scope. */
  public Outcome pin(long id, long batch, Scope scope) {
    return pin(id, batch, scope, Piece.of(scope.keys(), config));
  }

  /** Pins a batch, for reading the keys that a tap has seen change since an earlier one. */
  public Outcome pinChanges(long id, long batch, Scope scope, long tap, long after) {
    return taps.stream()
        .filter(each -> each.id == tap)
        .findFirst()
        .flatMap(found -> found.changed(after, batch, config.groups()))
        .map(pieces -> pin(id, batch, scope, pieces))
        .orElse(Outcome.NO_TAP);
  }

  private Outcome pin(long id, long batch, Scope scope, Iterator<Piece> pieces) {
    List<BatchedState> wanted = statesOf(scope);
    return lock.call(
        () -> {
          if (!wanted.stream().allMatch(state -> state.shows(batch))) {
            return Outcome.NOT_SHOWN;
          }
          pinned(id).ifPresent(Pin::close);
          pins.put(
              id,
              new Pin(
                  batch,
                  scope,
                  wanted,
                  pieces,
                  lock,
                  new DiskView(database),
                  () -> pins.remove(id)));
          return Outcome.PINNED;
        });
  }

  public Optional<Pin> pinned(long id) {
    return Optional.ofNullable(pins.get(id));
  }

  /** Starts noting the changes to a scope, and returns the batch after which none is missed. */
  public long tap(long id, Scope scope) {
    var tap = new Tap(id, scope);
    return lock.call(
        () -> {
          taps.add(tap);
          return statesOf(scope).stream().mapToLong(state -> state.applied).max().orElseThrow();
        });
  }

  /** Ends the pin or tap with an id, if there is one. */
  public void end(long id) {
    pinned(id).ifPresent(Pin::close);
    taps.removeIf(tap -> tap.id == id);
  }

  private List<BatchedState> statesOf(Scope scope) {
    return scope.states().stream().map(states::apply).toList();
  }

  boolean hasTaps() {
    return !taps.isEmpty();
  }

  void noteChange(int state, long batch, Rows keys, int row) {
    boolean overflowed = false;
    for (Tap tap : taps) {
      overflowed |= tap.states.contains(state) && !tap.note(batch, keys, row);
    }
    if (overflowed) {
      taps.removeIf(Tap::hasOverflowed);
    }
  }

  /**
   * Returns the oldest batch that a state must still show, which is {@code committed} unless a pin
   * needs an earlier one and {@code mayKeep} lets it. The state takes no new pins on those.
   */
  long oldestNeeded(BatchedState state, long committed, boolean mayKeep) {
    long oldest = committed;
    for (Pin pin : pins.values()) {
      if (pin.isOverdue()) {
        pin.close();
      } else if (pin.batch < committed && pin.needs(state)) {
        if (mayKeep) {
          oldest = Math.min(oldest, pin.batch);
        } else {
          pin.detach();
        }
      }
    }
    return oldest;
  }

  void close() {
    pins.values().forEach(Pin::close);
    taps.clear();
  }
}
