package io.millrace.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.Keyed;
import io.millrace.examples.AdCampaigns.Ad;
import io.millrace.examples.AdCampaigns.AdEvent;
import io.millrace.examples.EventCounter.Event;
import io.millrace.examples.FlightDelays.Airport;
import io.millrace.examples.FlightDelays.Flight;
import io.millrace.examples.FlightDelays.Report;
import io.millrace.examples.Sales.Product;
import io.millrace.examples.Sales.Purchase;
import io.millrace.examples.Sales.Totals;
import io.millrace.examples.Sessions.Session;
import io.millrace.examples.UnpaidOrders.Outcome;
import io.millrace.examples.UnpaidOrders.Payment;
import io.millrace.examples.UnpaidOrders.Placed;
import io.millrace.launch.Parameters;
import io.millrace.stream.Windowed;
import io.millrace.testing.TestDriver;
import java.time.Instant;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ExamplesTest {
  private static final String TOPICS = "bootstrap=localhost:1 input=in output=out";
  private static final String SESSIONS = "input=in output=out key=user time=at gap=PT90M lag=PT3H";

  @AutoClose private TestDriver driver;

  private void start(String example, String arguments) {
    var values = new HashMap<String, String>();
    for (String argument : arguments.split(" ", -1)) {
      values.put(argument.split("=", 2)[0], argument.split("=", 2)[1]);
    }
    var parameters = Parameters.of(values);
    driver = TestDriver.of(Examples.byName().get(example).define(parameters));
    parameters.requireAllUsed();
  }

  private static Instant at(String time) {
    return Instant.parse("2024-03-01T" + time + ":00Z");
  }

  private static Map<String, String> row(String user, String time) {
    return Map.of("user", user, "at", time);
  }

  @Test
  void eventCounterAnswersWithEachKeysCountAcrossACrash() {
    start("event-counter", "journal=journal");
    driver.input("events").add(new Event("a"), new Event("b"), new Event("a"));
    driver.runBatch().crashAndRestart();
    driver.input("events").add(new Event("a"));
    driver.runBatch();

    assertThat(driver.query("counts").get("a").value()).contains(3L);
    assertThat(driver.query("counts").get("c").value()).isEmpty();
  }

  @Test
  void runningCountWritesOneUpdatePerCustomerAndBatch() {
    start("running-count", TOPICS);
    driver.input("orders").add(new Order("ann", 1, 0), new Order("ann", 1, 0));
    driver.runBatch().crashAndRestart();
    driver.input("orders").add(new Order("ann", 1, 0));
    driver.runBatch();

    assertThat(driver.output("updates"))
        .containsExactly(new Keyed<>("ann", "2"), new Keyed<>("ann", "3"));
  }

  @Test
  void customerSpendReportsAnHourOnceEveryPartitionHasLeftIt() {
    start("customer-spend", TOPICS);
    var orders = driver.<Order>input("orders", 2);
    orders.addTo(0, List.of(new Order("ann", 100, 0), new Order("bob", 1, 3_601_000)));
    orders.addTo(1, List.of(new Order("ann", 250, 3_599_999)));
    assertThat(driver.runBatch().output("reports")).isEmpty();

    orders.addTo(1, List.of(new Order("bob", 1, 3_601_000)));
    assertThat(driver.runBatch().output("reports")).containsExactly(new Keyed<>("ann|0", "2,350"));
  }

  @Test
  void adCampaignsCountsOnlyViewsOfKnownAds() {
    start("ad-campaigns", TOPICS + " campaigns=ads.csv");
    driver.table("campaigns", List.of(new Ad("a1", "spring"), new Ad("a2", "spring")));
    driver
        .input("events")
        .add(
            new AdEvent("a1", "view", 0),
            new AdEvent("a2", "view", 9_999),
            new AdEvent("a9", "view", 5),
            new AdEvent("a1", "click", 11_000));

    assertThat(driver.runBatch().output("reports")).containsExactly(new Keyed<>("spring|0", "2,2"));
    assertThat(driver.counter("unmatched:campaigns")).isOne();
  }

  @Test
  void flightDelaysSumsEachStatesDay() {
    start("flight-delays", "flights=in airports=airports.csv output=out");
    driver.table("airports", List.of(new Airport("AUS", "TX"), new Airport("DFW", "TX")));
    driver
        .input("flights")
        .add(
            new Flight("2001/03/01 00:00", 10, "AUS"),
            new Flight("2001/03/01 23:59", -3, "DFW"),
            new Flight("2001/03/02 00:00", 5, "AUS"));

    assertThat(driver.drain().output("reports"))
        .containsExactly(
            new Report("TX", LocalDate.of(2001, 3, 1), 2, 7),
            new Report("TX", LocalDate.of(2001, 3, 2), 1, 5));
  }

  @Test
  void salesFollowAProductIntoItsNewCategory() {
    start("sales", TOPICS + " products=products.csv");
    driver.table("products", List.of(new Product("atlas", "books")));
    driver.input("orders").add(new Purchase("atlas", 900, at("10:00")));
    driver.runBatch().table("products", List.of(new Product("atlas", "maps")));
    driver.input("orders").add(new Purchase("atlas", 700, at("10:00")));

    assertThat(driver.runBatch().crashAndRestart().drain().output("reports"))
        .containsExactlyInAnyOrder(
            new Windowed<>("books", at("10:00"), at("10:01"), new Totals(1, 900)),
            new Windowed<>("maps", at("10:00"), at("10:01"), new Totals(1, 700)));
  }

  @Test
  void sessionsMergeOutOfOrderAndPartAtExactlyOneGap() {
    start("sessions", SESSIONS);
    driver
        .input("rows")
        .add(row("ann", "2024-03-01T10:00:00Z"), row("ann", "2024-03-01 13:00 +01:00"));
    driver.runBatch().crashAndRestart();
    driver.input("rows").add(row("ann", "1709290800"), row("ann", "2024-03-01T13:30:00Z"));

    assertThat(driver.drain().output("sessions"))
        .containsExactly(
            new Session("ann", at("10:00"), at("13:30"), 3),
            new Session("ann", at("13:30"), at("15:00"), 1));
  }

  @Test
  void sessionsRefuseATimeWithoutAnOffset() {
    start("sessions", SESSIONS);
    driver.input("rows").add(row("ann", "2024-03-01 10:00"));

    assertThatThrownBy(driver::runBatch)
        .hasMessageContainingAll("record 0", "2024-03-01 10:00", "zone");
  }

  @Test
  void sessionsReadATimeWithoutAnOffsetInTheGivenZone() {
    start("sessions", SESSIONS + " zone=Europe/Berlin");
    driver.input("rows").add(row("ann", "2024-03-01 10:00"));

    assertThat(driver.drain().output("sessions"))
        .containsExactly(new Session("ann", at("09:00"), at("10:30"), 1));
  }

  @Test
  void anOrderIsFlaggedOnlyOnceBothInputsHavePassedItsDeadline() {
    start("unpaid-orders", "orders=orders payments=payments output=out within=PT1H");
    var paid = new Outcome("a", 100, 100, false);
    driver
        .input("orders")
        .add(
            new Placed("a", 100, at("10:00")),
            new Placed("b", 200, at("10:00")),
            new Placed("c", 300, at("12:00")));
    driver.input("payments").add(new Payment("a", 100, at("11:00")));
    assertThat(driver.runBatch().crashAndRestart().output("outcomes")).containsExactly(paid);

    driver.input("payments").add(new Payment("b", 200, at("11:02")));
    assertThat(driver.runBatch().output("outcomes"))
        .containsExactly(paid, new Outcome("b", 200, 0, true));
  }
}
