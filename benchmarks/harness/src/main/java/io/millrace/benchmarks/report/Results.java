package io.millrace.benchmarks.report;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Everything that was measured, in the order in which it was first measured. */
public final class Results {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final @Nullable Path file;
  private final List<Sample> samples = new ArrayList<>();
  private final Set<Measure> measuredNow = new HashSet<>();

  private Results(@Nullable Path file) {
    this.file = file;
  }

  /** Starts from what the file holds, if one is given and exists, and keeps it up to date. */
  public static Results open(@Nullable Path file) throws IOException {
    var results = new Results(file);
    if (file != null && Files.exists(file)) {
      results.samples.addAll(List.of(JSON.readValue(file.toFile(), Sample[].class)));
    }
    return results;
  }

  /**
   * Adds a sample. A measure's first one discards all that the file had of that measure, so that
   * only engines which took turns are compared.
   */
  public void add(Sample sample) throws IOException {
    if (measuredNow.add(sample.measure())) {
      samples.removeIf(earlier -> earlier.measure().equals(sample.measure()));
    }
    samples.add(sample);
    if (file != null) {
      JSON.writeValue(file.toFile(), samples);
    }
  }

  public boolean hasWrongAnswer() {
    return samples.stream().anyMatch(sample -> sample.outcome() == Sample.Outcome.WRONG);
  }

  List<Measure> measures() {
    return samples.stream().map(Sample::measure).distinct().toList();
  }

  List<Series> series(Measure measure) {
    return samples.stream()
        .filter(sample -> sample.measure().equals(measure))
        .collect(groupingBy(Sample::engine, LinkedHashMap::new, toList()))
        .values()
        .stream()
        .map(Series::new)
        .toList();
  }

  /**
   * Returns how many times faster the series is than the best rival. There is no ratio if a rival
   * was wrong, since it might have been the best; if the best one or the series itself was stopped;
   * or if start-up noise has swallowed a time.
   */
  OptionalDouble speedUp(Series series, Predicate<Series> rivals) {
    List<Series> others = series(series.measure()).stream().filter(rivals).toList();
    if (others.isEmpty() || others.stream().anyMatch(Series::isWrong)) {
      return OptionalDouble.empty();
    }
    Series best = Collections.min(others, Comparator.comparingDouble(Series::median));
    return hasTime(best) && hasTime(series)
        ? OptionalDouble.of(best.median() / series.median())
        : OptionalDouble.empty();
  }

  private static boolean hasTime(Series series) {
    return !series.isWrong() && !series.isUnfinished() && series.median() > 0;
  }
}
