package io.millrace.benchmarks.workload;

import java.util.List;
import java.util.Locale;

/** The jobs that are compared, named as Millrace's bundled examples are. */
public enum Workload {
  AD_CAMPAIGNS,
  CUSTOMER_SPEND,
  CUSTOMER_SESSIONS,
  ORDER_PAYMENTS,
  RUNNING_COUNT;

  /** The partitions of every output topic, and of input unless it says otherwise. */
  public static final int PARTITIONS = 4;

  /** Returns the parameters that name the input topics. */
  public List<String> inputs() {
    return this == ORDER_PAYMENTS ? List.of("orders", "payments") : List.of("input");
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
