package io.millrace.benchmarks.peer;

/** All that any workload needs of a record: an ad's view, an order or a payment. */
public record Event(String key, long amount, long timeMillis) {
  /** The key of a partition's last event, which is there only to close the windows. */
  public static final String CLOSING_KEY = "end";
}
