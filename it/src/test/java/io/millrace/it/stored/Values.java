package io.millrace.it.stored;

import io.millrace.it.stored.Script.Event;
import io.millrace.it.stored.Script.Kind;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What the fixtures' job stores and writes. Stored sets hold these types' names and fields. */
final class Values {
  record Basket(String user, String item) {
    static Basket of(Event event) {
      return new Basket(event.user(), event.item());
    }
  }

  record Whole(long orders, long large, long cents, long least, long most) {}

  record Fractional(double sum, double least, double most, double mean, long variance) {}

  record Ranked(String first, String last, List<Integer> top, long items, Optional<Long> cups) {}

  record Trail(String items) {}

  record Sketched(long distinct, double median) {}

  record Early(long orders, long most) {}

  record Grown(long orders, long cents, long most) {}

  record Line(String text) {}

  sealed interface Size {}

  record Small(int cents) implements Size {}

  record Large(BigDecimal amount) implements Size {}

  /** Has a component of each family of derived types. */
  record Note(
      UUID id,
      Kind kind,
      Instant at,
      LocalDate day,
      Size size,
      Optional<String> cup,
      List<Boolean> flags,
      Map<String, Double> shares) {
    static Note of(Event order) {
      return new Note(
          new UUID(order.number(), order.cents()),
          order.kind(),
          order.at(),
          LocalDate.ofInstant(order.at(), ZoneOffset.UTC),
          isLarge(order)
              ? new Large(BigDecimal.valueOf(order.cents(), 2))
              : new Small((int) order.cents()),
          Optional.of(order.item()).filter("cup"::equals),
          List.of(isLarge(order), true),
          Map.of(order.item(), quarters(order)));
    }
  }

  private Values() {}

  static boolean isLarge(Event event) {
    return event.cents() >= 200;
  }

  /** Quarters add up exactly, in whatever order. */
  static double quarters(Event event) {
    return event.cents() / 4.0;
  }

  /** Returns enough different numbers to take both sketches past their exact forms. */
  static List<Long> hundredOf(Event event) {
    return LongStream.range(0, 100).map(i -> 100L * event.number() + i).boxed().toList();
  }

  static String line(Object... fields) {
    return Stream.of(fields).map(String::valueOf).collect(Collectors.joining(" "));
  }
}
