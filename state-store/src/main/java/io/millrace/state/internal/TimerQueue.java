package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The timers of one key group and clock. Setting or cancelling one only adds to a heap; the calls
 * on one timer meet at its top, where the last counts. RocksDB's timers join the heap as it gets to
 * them. They fire in order, so one range deletes all that have.
 */
final class TimerQueue {
  private static final int LOAD_TIMERS = 128;
  private static final int LEAST_TIDIED = 256;

  private final ShelfGroup group;
  private final Address lane;
  private TimerHeap heap = new TimerHeap();

  /** The first timer that is set, once it has been taken off the heap. */
  private @Nullable Timer first;

  /** The RocksDB key from which on the heap may lack timers; null if it has them all. */
  private byte @Nullable [] unread;

  /** The last timer that has left the heap but is still in RocksDB. */
  private @Nullable Timer lastGone;

  private long gone;
  private long serial;
  private int tidyAt = LEAST_TIDIED;
  private boolean dirty;

  TimerQueue(ShelfGroup group, OrderedState.Clock clock) {
    this.group = group;
    lane = new Address(group.address.group(), group.address.state(), clock.lane);
  }

  void change(long time, Shelf owner, byte[] tag, boolean isSet) {
    if (first != null && time <= first.time()) {
      putFirstBack();
    }
    add(new Timer(time, owner, tag, ++serial, isSet, false));
    dirty = true;
    if (heap.size() > tidyAt) {
      replaceAll(takeAll());
    }
  }

  /** Returns the time of the first timer, or the greatest long. */
  long next() {
    while (first == null) {
      if (unread != null && (heap.isEmpty() || mayBeUnread(heap.top()))) {
        load(unread);
      } else if (heap.isEmpty()) {
        return OrderedState.NO_TIMER;
      } else {
        Timer settled = takeTop();
        if (settled.isSet()) {
          first = settled;
        } else {
          remove(settled);
        }
      }
    }
    return first.time();
  }

  boolean isDue(long until) {
    long time = next();
    return time <= until && time != OrderedState.NO_TIMER;
  }

  long warm(long until) {
    return heap.warm(until);
  }

  /** Removes the timer that {@link #next} has found, and returns it. */
  Timer take() {
    Timer due = requireNonNull(first);
    first = null;
    remove(due);
    return due;
  }

  /** Deletes the timers that are gone, and puts the other changes into a run. */
  void writeBack(SortedRun run) {
    if (lastGone != null) {
      byte[] last = lastGone.storedKey(lane);
      run.deleteRange(lane.prefix(), Arrays.copyOf(last, last.length + 1), gone);
      lastGone = null;
      gone = 0;
    }
    if (dirty) {
      var kept = new ArrayList<Timer>();
      for (Timer timer : takeAll()) {
        if (!timer.isSet() || !timer.stored()) {
          run.put(timer.storedKey(lane), timer.storedValue());
        }
        if (timer.isSet()) {
          kept.add(timer.asStored());
        }
      }
      replaceAll(kept);
      dirty = false;
    }
  }

  void noteStored() {
    unread = lane.prefix();
  }

  /** Forgets the timers, all of which RocksDB has. */
  void evict() {
    putFirstBack();
    if (!heap.isEmpty() && !mayBeUnread(heap.top())) {
      unread = heap.top().storedKey(lane);
    }
    replaceAll(List.of());
  }

  private boolean mayBeUnread(Timer timer) {
    return unread != null && Arrays.compareUnsigned(timer.storedKey(lane), unread) >= 0;
  }

  private void load(byte[] from) {
    unread =
        group
            .state
            .scan(
                from,
                lane.next().prefix(),
                LOAD_TIMERS,
                (key, value) -> add(Timer.read(group, key, value)))
            .orElse(null);
  }

  private void add(Timer timer) {
    heap.add(timer);
    group.bytes += timer.bytes();
  }

  private void remove(Timer timer) {
    group.bytes -= timer.bytes();
    if (timer.stored()) {
      lastGone = timer;
      gone++;
    }
  }

  private void putFirstBack() {
    if (first != null) {
      heap.add(first);
      first = null;
    }
  }

  private Timer takeTop() {
    Timer top = heap.removeTop();
    while (heap.startsAt(top)) {
      group.bytes -= top.bytes();
      top = top.then(heap.removeTop());
    }
    return top;
  }

  /** Returns what the calls on each timer come to, in order, unless that is nothing. */
  private List<Timer> takeAll() {
    putFirstBack();
    var timers = new ArrayList<Timer>(heap.size());
    while (!heap.isEmpty()) {
      Timer settled = takeTop();
      group.bytes -= settled.bytes();
      if (settled.isSet() || settled.stored() || mayBeUnread(settled)) {
        timers.add(settled);
      }
    }
    return timers;
  }

  private void replaceAll(List<Timer> timers) {
    heap = new TimerHeap();
    timers.forEach(this::add);
    tidyAt = Math.max(LEAST_TIDIED, 3 * timers.size());
  }
}
