package io.millrace.benchmarks.report;

import io.millrace.benchmarks.engine.Engine;
import java.util.List;

/** One engine's figure in one round. */
public record Sample(
    Measure measure,
    String engine,
    Engine.Role role,
    Outcome outcome,
    double value,
    long residentBytes) {
  /** Returns a line that reports progress. */
  public String text() {
    return measure.label()
        + ": "
        + engine
        + " "
        + new Series(List.of(this)).medianText()
        + ", "
        + (residentBytes >> 20)
        + " MiB";
  }

  /** What the value means. */
  public enum Outcome {
    RIGHT,
    /** The run was stopped, so the true value is higher. */
    UNFINISHED,
    /** The answer was wrong, and there is no value. */
    WRONG
  }
}
