package io.millrace.cluster.internal;

import io.millrace.cluster.internal.Roster.Executor;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.Ids;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Which executor has the resources of each of one owner's partitions. A partition stays where it is
 * until its executor is lost, or another has clearly less to do.
 */
final class Homes {
  /**
   * A partition's stay on an executor. Each stay has a new number, so none finds what an earlier
   * one left.
   */
  record Home(Executor executor, long stay) {}

  record Move(int partition, Executor to) {}

  private final SortedMap<Integer, Home> homes = new TreeMap<>();

  /** The partitions from here on hold nothing lasting, and do not count as load. */
  private int weighty = Integer.MAX_VALUE;

  private boolean disturbed;

  /** Returns the homes of some partitions, and gives one to each that lacks it. */
  synchronized SortedMap<Integer, Home> of(Collection<Integer> partitions, List<Executor> live) {
    forgetLost(live);
    var found = new TreeMap<Integer, Home>();
    for (int partition : partitions) {
      if (!homes.containsKey(partition)) {
        settle(partition, roomiest(live, partition < weighty ? weighty : Integer.MAX_VALUE));
      }
      found.put(partition, homes.get(partition));
    }
    return found;
  }

  /** Returns where one of the first partitions should go next, if the load is not even. */
  synchronized Optional<Move> nextMove(int partitions, List<Executor> live) {
    if (live.isEmpty()) {
      return Optional.empty();
    }
    weighty = partitions;
    of(StageScheduler.all(partitions), live);
    Executor to = roomiest(live, partitions);
    Executor from =
        Collections.max(live, Comparator.comparingDouble(each -> load(each, partitions, 0)));
    return load(to, partitions, 1) < load(from, partitions, 0)
        ? Optional.of(new Move(livingOn(from, partitions).get(0), to))
        : Optional.empty();
  }

  /**
   * Moves as few of the first partitions as makes the load even, and returns the homes that they
   * left.
   */
  synchronized SortedMap<Integer, Home> spread(int partitions, List<Executor> live) {
    var left = new TreeMap<Integer, Home>();
    for (var move = nextMove(partitions, live);
        move.isPresent();
        move = nextMove(partitions, live)) {
      left.putIfAbsent(move.get().partition, homes.get(move.get().partition));
      settle(move.get().partition, move.get().to);
      disturbed = true;
    }
    return left;
  }

  /** Says whether a partition has lost its home since this was last asked. */
  synchronized boolean takeDisturbance() {
    boolean was = disturbed;
    disturbed = false;
    return was;
  }

  synchronized SortedMap<Integer, Home> all(List<Executor> live) {
    forgetLost(live);
    return new TreeMap<>(homes);
  }

  private void forgetLost(List<Executor> live) {
    Set<String> ids = live.stream().map(Executor::id).collect(Collectors.toSet());
    disturbed |= homes.values().removeIf(home -> !ids.contains(home.executor.id()));
  }

  private void settle(int partition, Executor executor) {
    homes.put(partition, new Home(executor, Ids.next()));
  }

  private Executor roomiest(List<Executor> live, int counted) {
    return Collections.min(live, Comparator.comparingDouble(each -> load(each, counted, 1)));
  }

  private double load(Executor executor, int counted, int more) {
    return (livingOn(executor, counted).size() + more) / (double) executor.cores();
  }

  private List<Integer> livingOn(Executor executor, int counted) {
    return homes.headMap(counted).entrySet().stream()
        .filter(each -> each.getValue().executor.id().equals(executor.id()))
        .map(Map.Entry::getKey)
        .toList();
  }
}
