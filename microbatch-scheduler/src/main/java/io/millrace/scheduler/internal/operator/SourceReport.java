package io.millrace.scheduler.internal.operator;

import io.millrace.connector.CountedRange;
import io.millrace.connector.Reading;
import io.millrace.engine.internal.tally.Tally;
import io.millrace.engine.internal.task.TaskContext;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What one map task read, and the newest event time it saw in each partition. */
public record SourceReport(Reading reading, Map<String, Long> newest) implements Serializable {
  /** Gathers one source's reports, in the order of its tasks. */
  public record Of(String source) implements Tally<List<SourceReport>> {
    @Override
    public List<SourceReport> plus(List<SourceReport> earlier, List<SourceReport> later) {
      var all = new ArrayList<>(earlier);
      all.addAll(later);
      return all;
    }
  }

  static void file(String source, Reading reading, TaskContext context) {
    var report = new SourceReport(reading, EventClock.of(context).newestByPartition());
    context.tallies().add(new Of(source), List.of(report));
    context
        .tallies()
        .add(
            Counters.read(source),
            reading.ranges().stream().mapToLong(CountedRange::records).sum());
    context.tallies().add(Counters.lost(source), reading.lost());
  }
}
