package io.millrace.benchmarks.report;

import io.millrace.benchmarks.workload.Workload;

/** A figure that is reported for each engine, at a share of the full size. Less is better. */
public record Measure(Setting setting, Workload workload, Kind kind, double scale) {
  /** Where the engines run, and which they are. */
  public enum Setting {
    ONE_JVM,
    CLUSTER,
    /** Variants of one Millrace job, which are compared with the one named {@link #BASE}. */
    GROWTH
  }

  public static final String BASE = "base";

  /** What is measured. */
  public enum Kind {
    NET_TIME("net of start-up", "s"),
    START_UP("start-up", "s"),
    P50("latency p50", "ms"),
    P99("latency p99", "ms"),
    BATCH("batch of one record", "ms"),
    SHUFFLED("shuffled per record", "bytes"),
    IDLE("idle", "% of a core");

    final String label;
    final String unit;

    Kind(String label, String unit) {
      this.label = label;
      this.unit = unit;
    }
  }

  String label() {
    return workload
        + (setting == Setting.CLUSTER ? " on the cluster, " : ", ")
        + kind.label
        + (scale < 1 ? " (at " + scale + " of full size)" : "");
  }
}
