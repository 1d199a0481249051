package io.millrace.examples;

import io.millrace.Joined;
import io.millrace.format.Json;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Matches orders with their payments, from files to files. Each payment that comes in time gives a
 * row at once. An order without one is flagged when both inputs have moved past its deadline.
 */
public final class UnpaidOrders implements JobDefinition {
  private static final Duration LAG = Duration.ofMinutes(1);

  record Placed(String id, long cents, Instant at) {}

  record Payment(String order, long cents, Instant at) {}

  record Outcome(String order, long cents, long paidCents, boolean unpaid) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var orderFiles = FileSource.of(parameters.path("orders"), Json.of(Placed.class));
    var paymentFiles = FileSource.of(parameters.path("payments"), Json.of(Payment.class));
    var outcomes = FileSink.of(parameters.path("output"), Json.format());

    var pipeline = Pipeline.named("unpaid-orders");
    var orders = pipeline.read("orders", orderFiles).eventTime(Placed::at, LAG).keyBy(Placed::id);
    var payments =
        pipeline.read("payments", paymentFiles).eventTime(Payment::at, LAG).keyBy(Payment::order);
    orders
        .join("waiting", payments, Duration.ZERO, parameters.duration("within"))
        .left()
        .map(UnpaidOrders::outcome)
        .writeTo("outcomes", outcomes);
    return pipeline;
  }

  private static Outcome outcome(Joined<Placed, Optional<Payment>> match) {
    Placed order = match.left();
    Optional<Payment> payment = match.right();
    return new Outcome(
        order.id(), order.cents(), payment.map(Payment::cents).orElse(0L), payment.isEmpty());
  }
}
