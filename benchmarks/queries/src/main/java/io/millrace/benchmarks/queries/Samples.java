package io.millrace.benchmarks.queries;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Lengths of time, which any thread may add to. */
final class Samples {
  private final List<Long> nanos = new ArrayList<>();

  synchronized void add(long sample) {
    nanos.add(sample);
  }

  synchronized int count() {
    return nanos.size();
  }

  /** Returns the median, the 99th percentile and the longest, in milliseconds. */
  synchronized String summary() {
    Collections.sort(nanos);
    return nanos.isEmpty()
        ? ""
        : String.format(Locale.ROOT, "%.1f / %.1f / %.1f", at(0.5), at(0.99), at(1));
  }

  private double at(double share) {
    return nanos.get((int) Math.ceil(share * nanos.size()) - 1) / 1e6;
  }
}
