package io.millrace.examples;

import io.millrace.launch.DatasetProgram;
import io.millrace.stream.JobDefinition;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The bundled jobs by the names that {@code millrace run} takes. */
public final class Examples {
  private Examples() {}

  public static SortedMap<String, JobDefinition> byName() {
    return new TreeMap<>(
        Map.ofEntries(
            Map.entry("ad-campaigns", new AdCampaigns()),
            Map.entry("customer-sessions", new CustomerSessions()),
            Map.entry("customer-spend", new CustomerSpend()),
            Map.entry("event-counter", new EventCounter()),
            Map.entry("flight-delays", new FlightDelays()),
            Map.entry("order-payments", new OrderPayments()),
            Map.entry("running-count", new RunningCount()),
            Map.entry("sales", new Sales()),
            Map.entry("sessions", new Sessions()),
            Map.entry("unpaid-orders", new UnpaidOrders())));
  }

  /** Returns the examples that run on datasets, and end. */
  public static SortedMap<String, DatasetProgram> programsByName() {
    return new TreeMap<>(Map.of("word-count", new WordCount()));
  }
}
