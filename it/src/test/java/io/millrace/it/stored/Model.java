package io.millrace.it.stored;

import static io.millrace.it.stored.StoredJob.AGES;
import static io.millrace.it.stored.StoredJob.GAP;
import static io.millrace.it.stored.StoredJob.PANE;
import static io.millrace.it.stored.StoredJob.REACH;
import static io.millrace.it.stored.Values.line;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import io.millrace.Joined;
import io.millrace.Keyed;
import io.millrace.it.stored.Script.Customer;
import io.millrace.it.stored.Script.Event;
import io.millrace.it.stored.Script.Kind;
import io.millrace.it.stored.Script.Price;
import io.millrace.it.stored.Values.Basket;
import io.millrace.it.stored.Values.Fractional;
import io.millrace.it.stored.Values.Grown;
import io.millrace.it.stored.Values.Note;
import io.millrace.it.stored.Values.Ranked;
import io.millrace.it.stored.Values.Sketched;
import io.millrace.it.stored.Values.Trail;
import io.millrace.it.stored.Values.Whole;
import io.millrace.stream.Windowed;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/** What {@link StoredJob} must hold and have written after some rounds, by plain loops. */
final class Model {
  /** By state, then by key. */
  final Map<String, Map<Object, Object>> states = new TreeMap<>();

  /** By sink, sorted. */
  final Map<String, List<String>> written = new TreeMap<>();

  final Map<String, Long> counters = new TreeMap<>();

  private final List<Event> events;
  private final List<Event> orders;
  private final List<Customer> customers;
  private final Instant watermark;

  /** Takes the version of the price table in each round that has been read. */
  Model(List<Integer> priceVersions, boolean drained) {
    events = Script.events(0, priceVersions.size());
    customers = Script.customers(0, priceVersions.size());
    orders = ofKind(Kind.ORDER);
    watermark = drained ? Instant.MAX : last(events).at().minus(StoredJob.LAG);
    counters.put("read:events", (long) events.size());
    counters.put("read:customers", (long) customers.size());
    counters.put("cents", cents(orders));
    runningAggregates();
    windows();
    intervalJoin();
    tableJoins();
    referenceTable(priceVersions);
    eventTimeLogic();
    batchTimeLogic();
    written.values().forEach(lines -> lines.sort(null));
  }

  private void runningAggregates() {
    List<Event> withHistory = Stream.concat(Stream.of(StoredJob.HISTORY), orders.stream()).toList();
    holdPerKey("whole", withHistory, Event::user, Model::whole);
    holdPerKey("fractional", orders, Event::item, Model::fractional);
    holdPerKey("ranked", orders, Event::user, Model::ranked);
    holdPerKey("folded", events, Event::kind, Model::trail);
    holdPerKey(
        "small-sketches",
        orders,
        Event::user,
        own ->
            new Sketched(
                items(own),
                own.stream().map(Values::quarters).sorted().toList().get((own.size() - 1) / 2)));
    holdPerKey(
        "upgraded",
        orders,
        Basket::of,
        own ->
            new Grown(
                own.size(),
                cents(own.stream().filter(order -> Script.roundOf(order) > 0).toList()),
                whole(own).most()));
  }

  private static Whole whole(List<Event> own) {
    var cents = own.stream().mapToLong(Event::cents).summaryStatistics();
    long large = own.stream().filter(Values::isLarge).count();
    return new Whole(own.size(), large, cents.getSum(), cents.getMin(), cents.getMax());
  }

  private static Fractional fractional(List<Event> own) {
    var all = own.stream().mapToDouble(Values::quarters).summaryStatistics();
    double squares =
        own.stream().mapToDouble(one -> Math.pow(Values.quarters(one) - all.getAverage(), 2)).sum();
    return new Fractional(
        all.getSum(),
        all.getMin(),
        all.getMax(),
        all.getAverage(),
        Math.round(squares / own.size()));
  }

  private static Ranked ranked(List<Event> own) {
    return new Ranked(
        own.get(0).item(),
        last(own).item(),
        own.stream()
            .sorted(comparing(Event::cents).thenComparing(Event::number).reversed())
            .limit(3)
            .map(Event::number)
            .toList(),
        items(own),
        own.stream().filter(one -> one.item().equals("cup")).map(Event::cents).reduce(Long::sum));
  }

  private void windows() {
    Duration hour = Duration.ofHours(1);
    Duration day = Duration.ofDays(1);
    windows("tumbling", REACH, own -> fixed(own, PANE, PANE), Model::cents);
    windows("hourly", Duration.ZERO, own -> fixed(own, hour, hour), Model::trail);
    windows("daily", Duration.ZERO, own -> fixed(own, day, day), own -> (long) own.size());
    windows("sliding", REACH, own -> fixed(own, REACH, PANE), Model::cents);
    windows("sessions", REACH, Model::sessions, Model::trail);
  }

  private record Span(Instant start, Instant end) {}

  private void windows(
      String name,
      Duration retention,
      Function<List<Event>, List<Span>> cut,
      Function<List<Event>, Object> result) {
    for (List<Event> own : groups(orders, Event::user)) {
      String user = own.get(0).user();
      var shown = new ArrayList<Windowed<String, Object>>();
      for (Span span : cut.apply(own)) {
        Object value =
            result.apply(
                own.stream()
                    .filter(
                        one -> !one.at().isBefore(span.start()) && one.at().isBefore(span.end()))
                    .toList());
        if (isReached(span.end())) {
          write(name, user, span.start(), span.end(), value);
        }
        if (!isReached(span.end().plus(retention))) {
          shown.add(new Windowed<>(user, span.start(), span.end(), value));
        }
      }
      holdAny(name, user, shown);
    }
  }

  private static List<Span> fixed(List<Event> own, Duration size, Duration slide) {
    var spans = new TreeMap<Instant, Span>();
    for (Event event : own) {
      long millis = event.at().toEpochMilli();
      Instant start = Instant.ofEpochMilli(millis - Math.floorMod(millis, slide.toMillis()));
      for (; start.plus(size).isAfter(event.at()); start = start.minus(slide)) {
        spans.put(start, new Span(start, start.plus(size)));
      }
    }
    return List.copyOf(spans.values());
  }

  private static List<Span> sessions(List<Event> own) {
    var spans = new ArrayList<Span>();
    for (Event event : own) {
      boolean continues = !spans.isEmpty() && event.at().isBefore(last(spans).end());
      Instant start = continues ? spans.remove(spans.size() - 1).start() : event.at();
      spans.add(new Span(start, event.at().plus(GAP)));
    }
    return spans;
  }

  private void intervalJoin() {
    List<Event> payments = ofKind(Kind.PAYMENT);
    for (Event order : orders) {
      List<Event> matches = payments.stream().filter(payment -> pays(payment, order)).toList();
      matches.forEach(
          payment -> write("paid", Optional.of(order.number()), Optional.of(payment.number())));
      if (matches.isEmpty() && isReached(order.at().plus(REACH))) {
        write("paid", Optional.of(order.number()), Optional.empty());
      }
    }
    for (Event payment : payments) {
      if (orders.stream().noneMatch(order -> pays(payment, order))
          && isReached(payment.at().plus(PANE))) {
        write("paid", Optional.empty(), Optional.of(payment.number()));
      }
    }
    holdPerKey(
        "paid",
        Stream.concat(within(REACH, orders).stream(), within(PANE, payments).stream()).toList(),
        Basket::of,
        kept ->
            new Joined<>(
                kept.stream().filter(orders::contains).toList(),
                kept.stream().filter(payments::contains).toList()));
  }

  private static boolean pays(Event payment, Event order) {
    return Basket.of(payment).equals(Basket.of(order))
        && !payment.at().isBefore(order.at().minus(PANE))
        && !payment.at().isAfter(order.at().plus(REACH));
  }

  private void tableJoins() {
    var offers = new HashMap<Object, Event>();
    for (Event event : events) {
      if (event.kind() == Kind.OFFER) {
        offers.compute(event.user(), (user, old) -> event.withdrawsOffer() ? null : event);
      } else if (event.kind() == Kind.ORDER && isReached(event.at())) {
        write(
            "offered",
            event.number(),
            Optional.ofNullable(offers.get(event.user())).map(Event::number));
      }
    }
    states.put("offered", Map.copyOf(offers));

    for (Event order : orders) {
      Customer row = tableOf(Script.customers(0, Script.roundOf(order) + 1)).get(order.user());
      write("located", order.number(), Optional.ofNullable(row).map(Customer::country));
    }
    states.put("located", Map.copyOf(tableOf(customers)));
  }

  private static Map<String, Customer> tableOf(List<Customer> rows) {
    var table = new HashMap<String, Customer>();
    rows.forEach(row -> table.put(row.user(), row));
    table.values().removeIf(Customer::hasLeft);
    return table;
  }

  private void referenceTable(List<Integer> versions) {
    var priced = new ArrayList<Price>();
    for (Event order : orders) {
      Script.prices(versions.get(Script.roundOf(order))).stream()
          .filter(price -> price.item().equals(order.item()))
          .forEach(priced::add);
    }
    priced.forEach(price -> write("priced", price.item(), price.cents()));
    holdPerKey("revenue", priced, Price::item, own -> own.stream().mapToLong(Price::cents).sum());
  }

  private void eventTimeLogic() {
    for (List<Event> own : groups(orders, Basket::of)) {
      Basket basket = Basket.of(own.get(0));
      var unique = new ArrayList<Event>();
      for (Event order : own) {
        if (unique.isEmpty() || !order.at().isBefore(last(unique).at().plus(REACH))) {
          unique.add(order);
          write("unique", order.number());
        } else {
          counters.merge("duplicate:unique", 1L, Long::sum);
        }
      }
      holdAny("unique", basket, within(REACH, unique).stream().map(Event::at).toList());
      Stream.concat(own.stream().map(one -> one.at().plus(REACH)), Stream.of(endOfAges()))
          .filter(this::isReached)
          .forEach(due -> write("reminders", basket.user(), basket.item(), due));
    }
    holdPerKey("note", orders, Basket::of, own -> Note.of(last(own)));
    List<Event> live = within(REACH, orders);
    holdPerKey("recent", live, Basket::of, own -> last(own).cents());
    holdPerKey("numbers", live, Basket::of, own -> own.stream().map(Event::number).toList());
    holdPerKey(
        "amounts",
        live,
        Basket::of,
        own -> own.stream().map(one -> new Keyed<>(one.at(), one.cents())).toList());
  }

  private void batchTimeLogic() {
    for (List<Customer> own : groups(customers, Customer::user)) {
      String user = own.get(0).user();
      List<String> countries = own.stream().map(Customer::country).toList();
      write("newcomers", user);
      for (int known = 1; known <= own.size(); known++) {
        write("moving", user, String.join(",", countries.subList(0, known)));
      }
      hold("countries", user, countries);
      long moves = own.size();
      if (isReached(endOfAges())) {
        write("moves", user, Instant.EPOCH, endOfAges(), moves);
      } else {
        hold("moves", user, List.of(new Windowed<>(user, Instant.EPOCH, endOfAges(), moves)));
      }
    }
  }

  private static Instant endOfAges() {
    return Instant.EPOCH.plus(AGES);
  }

  /** The lag keeps the watermark off every time that matters, so ties need no rule. */
  private boolean isReached(Instant time) {
    return time.isBefore(watermark);
  }

  private List<Event> within(Duration span, List<Event> some) {
    return some.stream().filter(event -> !isReached(event.at().plus(span))).toList();
  }

  private List<Event> ofKind(Kind kind) {
    return events.stream().filter(event -> event.kind() == kind).toList();
  }

  private void write(String sink, Object... fields) {
    written.computeIfAbsent(sink, name -> new ArrayList<>()).add(line(fields));
  }

  private void hold(String state, Object key, Object value) {
    states.computeIfAbsent(state, name -> new HashMap<>()).put(key, value);
  }

  private void holdAny(String state, Object key, List<?> values) {
    if (!values.isEmpty()) {
      hold(state, key, values);
    }
  }

  private <T> void holdPerKey(
      String state, List<T> all, Function<T, Object> key, Function<List<T>, Object> value) {
    groups(all, key).forEach(own -> hold(state, key.apply(own.get(0)), value.apply(own)));
  }

  private static <T> List<List<T>> groups(List<T> all, Function<T, Object> key) {
    return List.copyOf(all.stream().collect(groupingBy(key)).values());
  }

  private static long cents(List<Event> some) {
    return some.stream().mapToLong(Event::cents).sum();
  }

  private static long items(List<Event> some) {
    return some.stream().map(Event::item).distinct().count();
  }

  private static Trail trail(List<Event> some) {
    return new Trail(some.stream().map(one -> one.item().substring(0, 1)).collect(joining()));
  }

  private static <T> T last(List<T> some) {
    return some.get(some.size() - 1);
  }
}
