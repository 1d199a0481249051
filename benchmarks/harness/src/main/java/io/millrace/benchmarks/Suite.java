package io.millrace.benchmarks;

import java.util.Locale;

/** The parts of the benchmark, which {@link Suites} describes. */
enum Suite {
  PEERS,
  CLUSTER,
  CLUSTER_COSTS,
  GROWTH;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
