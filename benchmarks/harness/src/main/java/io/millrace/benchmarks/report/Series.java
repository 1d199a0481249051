package io.millrace.benchmarks.report;

import io.millrace.benchmarks.engine.Engine;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** One engine's rounds of one measure. One wrong answer leaves the whole series without a time. */
record Series(List<Sample> samples) {
  static final String WRONG = "wrong answer";

  Series {
    samples = samples.stream().sorted(Comparator.comparingDouble(Sample::value)).toList();
  }

  Measure measure() {
    return samples.get(0).measure();
  }

  String engine() {
    return samples.get(0).engine();
  }

  Engine.Role role() {
    return samples.get(0).role();
  }

  boolean isWrong() {
    return has(Sample.Outcome.WRONG);
  }

  /** Tells whether the median may be too low, because a run was stopped. */
  boolean isUnfinished() {
    return has(Sample.Outcome.UNFINISHED);
  }

  double median() {
    int size = samples.size();
    return (samples.get((size - 1) / 2).value() + samples.get(size / 2).value()) / 2;
  }

  String medianText() {
    return isWrong()
        ? WRONG
        : (isUnfinished() ? "over " : "") + number(median()) + " " + measure().kind().unit;
  }

  String spreadText() {
    return number(samples.get(0).value())
        + " to "
        + number(samples.get(samples.size() - 1).value());
  }

  long peakResidentBytes() {
    return samples.stream().mapToLong(Sample::residentBytes).max().orElseThrow();
  }

  static String number(double value) {
    return String.format(Locale.ROOT, "%.2f", value);
  }

  private boolean has(Sample.Outcome outcome) {
    return samples.stream().anyMatch(sample -> sample.outcome() == outcome);
  }
}
