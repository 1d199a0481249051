package io.millrace.benchmarks.peer;

import java.time.Duration;

/** The lengths of time in the workloads, as Millrace's examples have them. */
public final class Spans {
  public static final Duration LAG = Duration.ofSeconds(1);
  public static final Duration CAMPAIGN_WINDOW = Duration.ofSeconds(10);
  public static final Duration SPEND_WINDOW = Duration.ofHours(1);
  public static final Duration SESSION_GAP = Duration.ofMinutes(5);
  public static final Duration TIME_TO_PAY = Duration.ofMinutes(10);

  private Spans() {}
}
