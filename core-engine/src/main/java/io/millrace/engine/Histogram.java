package io.millrace.engine;

import io.millrace.MillraceException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * How many values fell below the first bound, from each bound up to the next, and from the last on.
 * It is the total of {@link Engine#histogram}, and does not change once read.
 */
public final class Histogram implements Serializable {
  private static final long serialVersionUID = 1;

  private final double[] bounds;
  private final long[] counts;

  Histogram(double[] bounds) {
    this.bounds = bounds;
    counts = new long[bounds.length + 1];
  }

  static double[] checked(double[] bounds) {
    for (int i = 0; i < bounds.length; i++) {
      if (Double.isNaN(bounds[i]) || (i > 0 && bounds[i] <= bounds[i - 1])) {
        throw new MillraceException(
            "A histogram's bounds must ascend, but are " + Arrays.toString(bounds) + ".");
      }
    }
    return Arrays.stream(bounds).map(Histogram::withPlainZero).toArray();
  }

  private static double withPlainZero(double value) {
    return value + 0.0;
  }

  public List<Double> bounds() {
    return Arrays.stream(bounds).boxed().toList();
  }

  /** Returns one count more than there are bounds. NaN is in the last. */
  public List<Long> counts() {
    return Arrays.stream(counts).boxed().toList();
  }

  Histogram add(double value) {
    counts[Math.abs(Arrays.binarySearch(bounds, withPlainZero(value)) + 1)]++;
    return this;
  }

  Histogram addAll(Histogram other) {
    Arrays.setAll(counts, bucket -> counts[bucket] + other.counts[bucket]);
    return this;
  }

  @Override
  public String toString() {
    return "Histogram[bounds=" + bounds() + ", counts=" + counts() + "]";
  }
}
