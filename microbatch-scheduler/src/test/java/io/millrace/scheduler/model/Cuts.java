package io.millrace.scheduler.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.checkpoint.internal.LogEntry;
import io.millrace.io.Range;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.MemorySink;
import io.millrace.scheduler.fake.MemorySource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * All that the models take from a job: where it cut its batches and its output, and what its clock
 * said.
 */
public final class Cuts {
  /** A batch that may emit this much leaves nothing of these small inputs for a later one. */
  private static final long AMPLE_BYTES = 100_000;

  private final List<LogEntry> entries;
  private final Map<String, MemorySource<Event>> sources;
  private final Map<String, MemorySink> sinks;
  private final long lag;

  public Cuts(
      List<LogEntry> entries,
      Map<String, MemorySource<Event>> sources,
      Map<String, MemorySink> sinks,
      long lag) {

    this.entries = entries;
    this.sources = sources;
    this.sinks = sinks;
    this.lag = lag;
  }

  /** Returns the cuts of a job that reads all its input in one batch, and drains. */
  public Cuts inOneBatch() {
    var whole = new ArrayList<LogEntry.SourceEntry>();
    sources.forEach(
        (name, source) ->
            whole.add(
                new LogEntry.SourceEntry(
                    name,
                    List.of(
                        source.ranges(1).stream()
                            .map(all -> new LogEntry.LoggedRange(all, all.to()))
                            .toList()),
                    Long.MAX_VALUE,
                    false,
                    0)));
    return new Cuts(
        List.of(new LogEntry(1, 0, 1, AMPLE_BYTES, true, whole, Map.of(), Map.of())),
        sources,
        Map.of(),
        lag);
  }

  /** Returns the batch by which work that falls due in another must have been done. */
  int deadlineFor(int due) {
    int batch = due;
    while (batch > 0
        && batch < entries.size()
        && entries.get(batch - 1).closeBytes() < AMPLE_BYTES) {
      batch++;
    }
    return batch;
  }

  /** Returns the batch in which a sink was given a row, if it was. */
  Optional<Integer> batchOf(String sink, Object row) {
    return Optional.ofNullable(sinks.get(sink)).stream()
        .flatMap(found -> found.commits().stream())
        .filter(commit -> commit.rows().contains(row.toString()))
        .map(commit -> (int) commit.marker().batch())
        .findFirst();
  }

  Timeline of(String name) {
    MemorySource<Event> source = sources.get(name);
    var arrivals = new ArrayList<Arrival>();
    var watermarks = new ArrayList<>(List.of(Long.MIN_VALUE));
    var clocks = new ArrayList<>(List.of(Long.MIN_VALUE));
    var newest = new HashMap<String, Long>();
    for (LogEntry entry : entries) {
      for (Range range : rangesOf(entry, name)) {
        for (Event event :
            source.partition(range.partition()).subList((int) range.from(), (int) range.to())) {
          arrivals.add(new Arrival((int) entry.batch(), event));
          newest.merge(range.partition(), event.time(), Math::max);
        }
      }
      long watermark =
          newest.size() < source.names().size()
              ? Long.MIN_VALUE
              : Collections.min(newest.values()) - lag;
      watermarks.add(entry.drain() ? Long.MAX_VALUE : watermark);
      clocks.add(entry.clockMillis());
    }
    assertThat(arrivals.stream().map(Arrival::event))
        .as("events read from %s", name)
        .containsExactlyInAnyOrderElementsOf(
            source.names().stream().flatMap(each -> source.partition(each).stream()).toList());
    return new Timeline(arrivals, watermarks, clocks);
  }

  private static List<Range> rangesOf(LogEntry entry, String source) {
    return entry.sources().stream()
        .filter(each -> each.name().equals(source))
        .flatMap(each -> each.tasks().stream())
        .flatMap(List::stream)
        .map(LogEntry.LoggedRange::range)
        .toList();
  }
}
