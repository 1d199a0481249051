package io.millrace.scheduler.internal.time;

import io.millrace.stream.internal.Operation;
import io.millrace.stream.internal.Plan;
import io.millrace.stream.internal.TimePolicy;
import java.util.ArrayDeque;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * How one source keeps step with the others.
 *
 * @param peers the sources, itself included, whose slowest partition it may lead by only so much
 * @param awaited the sources of tables that must have caught up before it is read
 * @param feedsJoin whether it feeds an interval join, and so keeps a {@link Stride}
 */
public record Pacing(Set<String> peers, long leadMillis, Set<String> awaited, boolean feedsJoin) {
  private static final long LEAST_LEAD_MILLIS = 3_600_000;

  public static Pacing of(Plan plan, int source) {
    var peers = new TreeSet<>(Set.of(plan.nameOf(source)));

    long lead = LEAST_LEAD_MILLIS;
    boolean feedsJoin = false;

    for (int id : plan.idsOf(Operation.Stateful.class)) {
      List<Integer> sources = plan.upstreamOf(id, Operation.Read.class);
      Operation state = plan.operations().get(id);
      if (sources.contains(source)) {
        lead = Math.max(lead, 2 * spanOf(state));
        feedsJoin |= state instanceof Operation.IntervalJoin;
        if (!(state instanceof Operation.TableJoin join) || join.versioned()) {
          sources.forEach(each -> peers.add(plan.nameOf(each)));
        }
      }
    }
    // Sources whose tables need each other cannot wait for each other.
    Set<String> awaited =
        tablesFor(plan, source).stream()
            .filter(table -> !tablesFor(plan, table).contains(source))
            .map(plan::nameOf)
            .collect(Collectors.toSet());
    return new Pacing(
        peers,
        plan.timeOf(source).map(TimePolicy::leadMillis).orElse(OptionalLong.empty()).orElse(lead),
        awaited,
        feedsJoin);
  }

  private static long spanOf(Operation state) {
    if (state instanceof Operation.Aggregate aggregate) {
      return aggregate.windowing().span();
    }
    return state instanceof Operation.IntervalJoin join
        ? join.beforeMillis() + join.afterMillis()
        : 0;
  }

  /**
   * Returns the sources of the tables that a source's elements are looked up in, and of the tables
   * for those.
   */
  private static Set<Integer> tablesFor(Plan plan, int source) {
    var tables = new TreeSet<Integer>();
    for (var waiting = new ArrayDeque<>(List.of(source)); !waiting.isEmpty(); ) {
      int next = waiting.pop();
      for (Operation.TableJoin join : plan.all(Operation.TableJoin.class)) {
        if (!join.versioned() && plan.sourcesOf(join.inputs().get(1)).contains(next)) {
          plan.sourcesOf(join.inputs().get(0)).stream().filter(tables::add).forEach(waiting::add);
        }
      }
    }
    return tables;
  }
}
