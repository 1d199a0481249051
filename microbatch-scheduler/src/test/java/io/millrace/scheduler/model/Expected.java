package io.millrace.scheduler.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.job.Answer;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.MemorySink;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/** What a model says a job must give, and by which batch. */
public final class Expected {
  /** Finds what a state holds for a key after a batch: null or an empty list for nothing. */
  interface Answers {
    Object after(int batch, String key);
  }

  /** Whether something must be there in its own batch, or may wait while batches are full. */
  enum Timing {
    AT_ONCE,
    WHEN_THERE_IS_ROOM
  }

  private record Due(int from, int by) {}

  private record View(Timing timing, Answers answers) {}

  private final Cuts cuts;
  private final Map<String, Map<String, List<Due>>> rows = new HashMap<>();
  private final Map<String, List<Due>> counts = new HashMap<>();
  private final Map<String, View> views = new HashMap<>();

  Expected(Cuts cuts) {
    this.cuts = cuts;
  }

  Timeline source(String name) {
    return cuts.of(name);
  }

  /**
   * Returns a state's results as the next state gets them. The batch of each is taken from a sink
   * of the same results, which {@link #checkOutput} holds to the batches that it may be in.
   */
  Timeline asEmitted(Timeline results, String sink, Function<Event, Object> rowOf) {
    return results.leavingIn(
        due -> cuts.batchOf(sink, rowOf.apply(due.event())).orElse(due.batch()));
  }

  void row(String sink, Timing timing, int batch, Object row) {
    rows.computeIfAbsent(sink, unused -> new TreeMap<>())
        .computeIfAbsent(row.toString(), unused -> new ArrayList<>())
        .add(due(timing, batch));
  }

  void tally(String counter, Timing timing, int batch) {
    counts.computeIfAbsent(counter, unused -> new ArrayList<>()).add(due(timing, batch));
  }

  void late(String state, String sink, List<Arrival> late) {
    for (Arrival each : late) {
      row(sink, Timing.AT_ONCE, each.batch(), each.event());
      tally("late:" + state, Timing.AT_ONCE, each.batch());
    }
  }

  void view(String state, Timing timing, Answers answers) {
    views.put(state, new View(timing, answers));
  }

  private Due due(Timing timing, int batch) {
    return new Due(batch, timing == Timing.AT_ONCE ? batch : cuts.deadlineFor(batch));
  }

  /** Returns all of a sink's rows, sorted. */
  public List<String> rowsOf(String sink) {
    return rows.getOrDefault(sink, Map.of()).entrySet().stream()
        .flatMap(row -> Collections.nCopies(row.getValue().size(), row.getKey()).stream())
        .toList();
  }

  public void checkOutput(String name, MemorySink sink) {
    List<String> actual = sink.rows().stream().sorted().toList();
    if (!actual.equals(rowsOf(name))) {
      assertThat(actual).as("output of %s", name).containsExactlyInAnyOrderElementsOf(rowsOf(name));
    }
    var seen = new HashMap<String, Integer>();
    for (MemorySink.Commit commit : sink.commits()) {
      for (String row : commit.rows()) {
        List<Due> dues =
            rows.get(name).get(row).stream().sorted(Comparator.comparingInt(Due::from)).toList();
        Due due = dues.get(seen.merge(row, 1, Integer::sum) - 1);
        assertThat((int) commit.marker().batch())
            .as("batch of %s in %s", row, name)
            .isBetween(due.from, due.by);
      }
    }
  }

  /** Checks every counter given, and that none is missing. */
  public void checkCounters(long batch, Map<String, Long> counters) {
    var names = new TreeSet<>(counters.keySet());
    names.addAll(counts.keySet());
    for (String name : names) {
      List<Due> dues = counts.getOrDefault(name, List.of());
      assertThat(counters.getOrDefault(name, 0L))
          .as("%s after batch %d", name, batch)
          .isBetween(
              dues.stream().filter(due -> due.by <= batch).count(),
              dues.stream().filter(due -> due.from <= batch).count());
    }
  }

  /** Checks an answer, unless it may show work that is still waiting for room. */
  public void checkAnswer(String state, String key, Answer<Object> answer) {
    View view = views.get(state);
    int batch = (int) answer.batch();
    if (due(view.timing, batch).by == batch) {
      assertThat(answer.value())
          .as("%s of key %s after batch %d", state, key, batch)
          .isEqualTo(
              Optional.ofNullable(view.answers.after(batch, key))
                  .filter(value -> !value.equals(List.of())));
    }
  }
}
