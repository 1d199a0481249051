package io.millrace.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.Keyed;
import io.millrace.examples.OrderPayments.Payment;
import io.millrace.examples.OrderPayments.Placed;
import io.millrace.launch.Parameters;
import io.millrace.testing.TestDriver;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SessionAndJoinExamplesTest {
  private final Parameters topics =
      Parameters.of(
          Map.of(
              "bootstrap", "localhost:1",
              "input", "in",
              "orders", "orders",
              "payments", "payments",
              "output", "out"));

  @Test
  void customersSessionEndsAfterFiveQuietMinutes() {
    try (var driver = TestDriver.of(new CustomerSessions().define(topics))) {
      driver
          .input("orders")
          .add(new Order("ann", 1, 0), new Order("ann", 2, 299_999), new Order("ann", 4, 600_000));

      assertThat(driver.drain().output("reports"))
          .containsExactly(new Keyed<>("ann|0", "2,3"), new Keyed<>("ann|600000", "1,4"));
    }
  }

  @Test
  void orderIsPairedWithPaymentsOfTheNextTenMinutes() {
    try (var driver = TestDriver.of(new OrderPayments().define(topics))) {
      driver.input("orders").add(new Placed("a", 9, 1));
      driver
          .input("payments")
          .add(new Payment("a", 1, 0), new Payment("a", 2, 600_001), new Payment("a", 3, 600_002));

      assertThat(driver.drain().output("pairs")).containsExactly(new Keyed<>("a|600001", "9,2"));
    }
  }
}
