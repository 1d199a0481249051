package io.millrace.it.stored;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * The input of every fixture set, in rounds of ten minutes. Stored sets hold it, so it is fixed.
 */
final class Script {
  /** How many rounds a set's savepoint and newest snapshot hold. */
  static final int SAVED_ROUNDS = 2;

  /** How many rounds its log reaches. The sinks lack the last of them. */
  static final int LOGGED_ROUNDS = 5;

  /** How many rounds its journal holds. */
  static final int JOURNALLED_ROUNDS = 6;

  static final int ALL_ROUNDS = 7;

  /** The version of the price table in each logged round. */
  static final List<Integer> LOGGED_PRICES = List.of(1, 1, 1, 2, 2);

  private static final int EVENTS_PER_ROUND = 30;
  private static final Duration PACE = Duration.ofSeconds(20);

  /** The saved rounds reach from negative times to positive ones. */
  private static final Instant START = Instant.parse("1969-12-31T23:48:01Z");

  private static final List<String> USERS =
      List.of("ann", "bob", "cem", "dóra", "eve", "femi", "gus", "花");
  private static final List<String> ITEMS = List.of("atlas", "brush", "cup", "drum", "easel");

  enum Kind {
    ORDER,
    PAYMENT,
    OFFER
  }

  record Event(int number, Kind kind, String user, String item, long cents, Instant at) {
    boolean withdrawsOffer() {
      return cents % 4 == 0;
    }
  }

  record Customer(String user, String country) {
    boolean hasLeft() {
      return country.isEmpty();
    }
  }

  record Price(String item, long cents) {}

  private Script() {}

  /** Returns the events of the rounds from one up to another, in the order of their times. */
  static List<Event> events(int from, int until) {
    // The sequence of java.util.Random is specified, and so the same on every JVM.
    var random = new Random(1);
    var events = new ArrayList<Event>();
    for (int number = 0; number < until * EVENTS_PER_ROUND; number++) {
      int draw = random.nextInt(100);
      events.add(
          new Event(
              number,
              draw < 60 ? Kind.ORDER : draw < 85 ? Kind.PAYMENT : Kind.OFFER,
              USERS.get(random.nextInt(USERS.size())),
              ITEMS.get(random.nextInt(ITEMS.size())),
              1 + random.nextInt(400),
              START.plus(PACE.multipliedBy(number))));
    }
    return events.subList(from * EVENTS_PER_ROUND, events.size());
  }

  static int roundOf(Event event) {
    return event.number() / EVENTS_PER_ROUND;
  }

  /**
   * Returns the rows that come before a round's events. None lie between the events that a start
   * from the savepoint finds waiting, since it would apply those rows first.
   */
  static List<Customer> customers(int from, int until) {
    List<List<Customer>> rounds =
        List.of(
            List.of(new Customer("ann", "FR"), new Customer("bob", "NZ"), new Customer("花", "JP")),
            List.of(new Customer("bob", ""), new Customer("cem", "TR"), new Customer("eve", "IE")),
            List.of(new Customer("ann", "BE"), new Customer("dóra", "HU")),
            List.of(),
            List.of(),
            List.of(),
            List.of(new Customer("cem", ""), new Customer("femi", "NG")));
    return rounds.subList(from, until).stream().flatMap(List::stream).toList();
  }

  static List<Price> prices(int version) {
    return IntStream.range(0, ITEMS.size())
        .mapToObj(i -> new Price(ITEMS.get(i), 1_000L * version + i))
        .toList();
  }
}
