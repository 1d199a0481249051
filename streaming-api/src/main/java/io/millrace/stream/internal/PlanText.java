package io.millrace.stream.internal;

import io.millrace.MillraceException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Describes a plan stage by stage. */
public record PlanText(Plan plan) {
  @Override
  public String toString() {
    var text = new StringBuilder("Pipeline '" + plan.name() + "'\n");
    for (TableDefinition table : plan.tables()) {
      long millis = table.source().refreshMillis();
      text.append(
          "Reference table '"
              + table.name()
              + "' of "
              + table.rows().type().getSimpleName()
              + ", broadcast, "
              + (millis == Long.MAX_VALUE
                  ? "loaded at start"
                  : "refreshed every " + Duration.ofMillis(millis))
              + "\n");
    }
    for (int head : plan.idsOf(Operation.Head.class)) {
      text.append(
          "Stage "
              + stageNumber(head)
              + ": "
              + describeHead(plan.get(head, Operation.Head.class))
              + "\n");
      below(head, "  ", text);
    }
    plan.problems().forEach(problem -> text.append("Problem at " + problem + "\n"));
    return text.toString();
  }

  private int stageNumber(int head) {
    return plan.idsOf(Operation.Head.class).indexOf(head) + 1;
  }

  /** A chain of steps stays at one depth, and each branch goes one deeper. */
  private void below(int id, String indent, StringBuilder text) {
    List<Plan.Edge> edges = plan.edgesFrom(id);
    for (Plan.Edge edge : edges) {
      Operation next = plan.operations().get(edge.consumer());
      text.append(indent + (edges.size() > 1 ? "- " : "") + describe(next, edge) + "\n");
      if (!(next instanceof Operation.Head)) {
        below(edge.consumer(), indent + (edges.size() > 1 ? "  " : ""), text);
      }
    }
  }

  private String describe(Operation step, Plan.Edge edge) {
    if (step instanceof Operation.Stateful state) {
      Keying keying = state.sides().get(edge.side()).keying();
      return "shuffle to stage "
          + stageNumber(edge.consumer())
          + " by "
          + keying.shape().keySignature()
          + ", the key at "
          + keying.site()
          + (state instanceof Operation.Aggregate aggregate
                  && aggregate.windowing() instanceof Windowing.Paned
              ? ", combined first"
              : "");
    } else if (step instanceof Operation.Transform) {
      return "hand over to stage " + stageNumber(edge.consumer());
    } else if (step instanceof Operation.Write write) {
      return "sink '" + write.name() + "', " + words(write.sink().guarantee());
    } else if (step instanceof Operation.ForeachBatch each) {
      return "foreachBatch '" + each.name() + "', at least once";
    } else if (step instanceof Operation.Narrow narrow) {
      return narrow.label();
    } else if (step instanceof Operation.Enrich enrich) {
      return "enrich from '" + enrich.table() + "' at " + enrich.site();
    } else if (step instanceof Operation.EventTime time) {
      return "event time, with a lag of " + Duration.ofMillis(time.policy().lagMillis());
    } else if (step instanceof Operation.Results results) {
      return "results: " + words(results.kind());
    } else if (step instanceof Operation.Late late) {
      return "too late for '" + plan.nameOf(late.state()) + "'";
    }
    return step.getClass()
        .getSimpleName()
        .replaceAll("\\B(\\p{Lu})", " $1")
        .toLowerCase(Locale.ROOT);
  }

  private static String describeHead(Operation.Head head) {
    String named = "state '" + head.name() + "', ";
    if (head instanceof Operation.Read read) {
      return "source '"
          + read.name()
          + "'"
          + (read.skipsBadRecords() ? ", going on past bad records" : "");
    } else if (head instanceof Operation.Aggregate state) {
      return named
          + (state.windowing() instanceof Windowing.None
              ? "running"
              : "windows: " + state.windowing())
          + ", keeps "
          + partsOf(state.aggregation())
          + (state.retentionMillis() == 0
              ? ""
              : ", and closed windows for " + Duration.ofMillis(state.retentionMillis()));
    } else if (head instanceof Operation.IntervalJoin join) {
      return named
          + "join from "
          + Duration.ofMillis(join.beforeMillis())
          + " before to "
          + Duration.ofMillis(join.afterMillis())
          + " after, keeps "
          + elementsOf(join, 0)
          + " and "
          + elementsOf(join, 1);
    } else if (head instanceof Operation.TableJoin join) {
      return named
          + (join.versioned() ? "versioned table" : "table")
          + ", keeps "
          + elementsOf(join, 0);
    } else if (head instanceof Operation.Deduplicate state) {
      return named + "de-duplication within " + Duration.ofMillis(state.boundMillis());
    } else if (head instanceof Operation.Processing process) {
      return named
          + "process, keeps timers"
          + process.states().stream()
              .map(
                  each ->
                      ", "
                          + words(each.kind)
                          + " '"
                          + each.name
                          + "' of "
                          + each.values.type().getSimpleName())
              .collect(Collectors.joining());
    }
    return head.name();
  }

  private static String partsOf(Aggregation aggregation) {
    var parts = new StringJoiner(", ");
    aggregation.forEachLeaf("", (name, leaf) -> parts.add(name + accumulatorOf(leaf)));
    return parts.toString();
  }

  /** Only a user's own fold has a type that its name does not tell. */
  private static String accumulatorOf(Aggregation.Leaf leaf) {
    try {
      return leaf instanceof Aggregation.Custom custom && custom.storedName().equals("fold")
          ? " of " + custom.accumulator().create().type().getSimpleName()
          : "";
    } catch (MillraceException listedAsAProblem) {
      return " without a codec";
    }
  }

  private static String elementsOf(Operation.Stateful state, int side) {
    return state.sides().get(side).keying().elements().type().getSimpleName();
  }

  private static String words(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
