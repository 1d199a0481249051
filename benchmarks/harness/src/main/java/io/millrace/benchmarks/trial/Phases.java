package io.millrace.benchmarks.trial;

import java.time.Duration;

/** How long a steady job runs before it is measured, and while it is. */
public record Phases(Duration warmUp, Duration measured) {
  /** Returns that share of 40 s and 30 s. */
  public static Phases scaledBy(double scale) {
    return new Phases(
        Duration.ofMillis(Math.round(40_000 * scale)),
        Duration.ofMillis(Math.round(30_000 * scale)));
  }
}
