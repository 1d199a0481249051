package io.millrace.it.stored;

import static io.millrace.it.stored.Values.line;
import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.approxCountDistinct;
import static io.millrace.stream.Aggregators.approxQuantile;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.countDistinct;
import static io.millrace.stream.Aggregators.countIf;
import static io.millrace.stream.Aggregators.filtering;
import static io.millrace.stream.Aggregators.first;
import static io.millrace.stream.Aggregators.fold;
import static io.millrace.stream.Aggregators.last;
import static io.millrace.stream.Aggregators.max;
import static io.millrace.stream.Aggregators.maxDouble;
import static io.millrace.stream.Aggregators.mean;
import static io.millrace.stream.Aggregators.min;
import static io.millrace.stream.Aggregators.minDouble;
import static io.millrace.stream.Aggregators.sum;
import static io.millrace.stream.Aggregators.sumDouble;
import static io.millrace.stream.Aggregators.top;
import static io.millrace.stream.Aggregators.variance;

import io.millrace.codec.Codec;
import io.millrace.format.AvroFiles;
import io.millrace.format.Json;
import io.millrace.format.Text;
import io.millrace.it.stored.Script.Customer;
import io.millrace.it.stored.Script.Event;
import io.millrace.it.stored.Script.Kind;
import io.millrace.it.stored.Script.Price;
import io.millrace.it.stored.Values.Basket;
import io.millrace.it.stored.Values.Early;
import io.millrace.it.stored.Values.Fractional;
import io.millrace.it.stored.Values.Grown;
import io.millrace.it.stored.Values.Line;
import io.millrace.it.stored.Values.Note;
import io.millrace.it.stored.Values.Ranked;
import io.millrace.it.stored.Values.Sketched;
import io.millrace.it.stored.Values.Trail;
import io.millrace.it.stored.Values.Whole;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import io.millrace.stream.Aggregator;
import io.millrace.stream.Counter;
import io.millrace.stream.ListState;
import io.millrace.stream.MapState;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Processor;
import io.millrace.stream.Stream;
import io.millrace.stream.TableRows;
import io.millrace.stream.Timer;
import io.millrace.stream.ValueState;
import io.millrace.stream.WindowedState;
import io.millrace.stream.Windows;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.function.IntSupplier;

/** The job that wrote the fixtures, which has every kind of state. */
final class StoredJob {
  static final Duration LAG = Duration.ofSeconds(310);
  static final Duration PANE = Duration.ofMinutes(10);
  static final Duration GAP = Duration.ofMinutes(4);

  /** Long enough for what the snapshot holds to outlast the log, and short enough to end later. */
  static final Duration REACH = Duration.ofMinutes(45);

  /** What goes by the batch's clock lasts until a drain, on whichever day a set is opened. */
  static final Duration AGES = Duration.ofDays(300_000);

  static final Event HISTORY = new Event(-1, Kind.ORDER, "ann", "cup", 999, Instant.EPOCH);

  private static final long NEVER_ROLLS = 1 << 30;

  private final Site site;
  private final Pipeline pipeline = Pipeline.named("stored");
  private final Stream<Event> events;
  private final Stream<Event> orders;
  private final Stream<Customer> customers;

  private StoredJob(Site site, IntSupplier priceVersion) {
    this.site = site;
    events = pipeline.read("events", site.journal()).eventTime(Event::at, LAG);
    orders = events.filter(event -> event.kind() == Kind.ORDER);
    customers =
        pipeline.read(
            "customers", FileSource.of(site.customers(), Json.of(Customer.class)).tailed());
    addRunningAggregates();
    addWindows();
    addJoins();
    addReferenceTable(priceVersion);
    addEventTimeLogic();
    addBatchTimeLogic();
  }

  /** Returns the job as it runs its first round, which leaves values of an older schema behind. */
  static Pipeline beforeUpgrade(Site site, IntSupplier priceVersion) {
    return new StoredJob(site, priceVersion).with(allOf(count(), max(Event::cents), Early::new));
  }

  static Pipeline define(Site site, IntSupplier priceVersion) {
    return new StoredJob(site, priceVersion)
        .with(allOf(count(), sum(Event::cents), max(Event::cents), Grown::new));
  }

  private <R> Pipeline with(Aggregator<Event, R> upgraded) {
    orders.keyBy(Basket::of).aggregate("upgraded", upgraded);
    return pipeline;
  }

  private void addRunningAggregates() {
    orders
        .keyBy(Event::user)
        .aggregate(
            "whole",
            allOf(
                count(),
                countIf(Values::isLarge),
                sum(Event::cents),
                min(Event::cents),
                max(Event::cents),
                Whole::new),
            TableRows.call(() -> List.of(HISTORY)));
    orders
        .keyBy(Event::item)
        .aggregate(
            "fractional",
            allOf(
                sumDouble(Values::quarters),
                minDouble(Values::quarters),
                maxDouble(Values::quarters),
                mean(Values::quarters),
                variance(Values::quarters).map((Double exact) -> Math.round(exact)),
                Fractional::new));
    orders
        .keyBy(Event::user)
        .aggregate(
            "ranked",
            allOf(
                first(Event::at, Event::item),
                last(Event::at, Event::item),
                top(3, (Event order) -> 1_000 * order.cents() + order.number(), Event::number),
                countDistinct(Event::item),
                filtering((Event order) -> order.item().equals("cup"), sum(Event::cents)),
                Ranked::new));
    events.keyBy(Event::kind).aggregate("folded", trail());
    orders
        .keyBy(Event::user)
        .aggregate(
            "small-sketches",
            allOf(
                approxCountDistinct(Event::item),
                approxQuantile(0.5, Values::quarters),
                Sketched::new));
    events
        .flatMap(Values::hundredOf)
        .keyBy((Long number) -> number % 2)
        .aggregate(
            "large-sketches",
            allOf(
                approxCountDistinct((Long number) -> number),
                approxQuantile(0.5, Long::doubleValue),
                Sketched::new));
  }

  private static Aggregator<Event, Trail> trail() {
    return fold(
        () -> new Trail(""),
        (Trail trail, Event event) -> new Trail(trail.items() + event.item().charAt(0)),
        (Trail earlier, Trail later) -> new Trail(earlier.items() + later.items()));
  }

  private void addWindows() {
    var byUser = orders.keyBy(Event::user);
    writeClosed(
        byUser
            .window(Windows.tumbling(PANE))
            .retainingClosed(REACH)
            .aggregate("tumbling", sum(Event::cents)));
    writeClosed(byUser.window(Windows.tumbling(Duration.ofHours(1))).aggregate("hourly", trail()));
    writeClosed(byUser.window(Windows.days(ZoneId.of("UTC"))).aggregate("daily", count()));
    writeClosed(
        byUser
            .window(Windows.sliding(REACH, PANE))
            .retainingClosed(REACH)
            .aggregate("sliding", sum(Event::cents)));
    writeClosed(
        byUser.window(Windows.sessions(GAP)).retainingClosed(REACH).aggregate("sessions", trail()));
  }

  private <T, R> void writeClosed(WindowedState<String, T, R> state) {
    write(
        state.name(),
        state
            .closed()
            .map(window -> line(window.key(), window.start(), window.end(), window.value())));
  }

  private void addJoins() {
    var payments = events.filter(event -> event.kind() == Kind.PAYMENT).keyBy(Basket::of);
    write(
        "paid",
        orders
            .keyBy(Basket::of)
            .join("paid", payments, PANE, REACH)
            .full()
            .map(pair -> line(pair.left().map(Event::number), pair.right().map(Event::number))));

    var offers =
        events
            .filter(event -> event.kind() == Kind.OFFER)
            .keyBy(Event::user)
            .asTable()
            .deletingWhen(Event::withdrawsOffer)
            .versioned();
    write(
        "offered",
        orders
            .keyBy(Event::user)
            .join("offered", offers)
            .left()
            .map(pair -> line(pair.left().number(), pair.right().map(Event::number))));

    var countries = customers.keyBy(Customer::user).asTable().deletingWhen(Customer::hasLeft);
    orders
        .keyBy(Event::user)
        .join("located", countries)
        .left()
        .map(pair -> line(pair.left().number(), pair.right().map(Customer::country)))
        .writeTo("located", textSink("located").gzip().rollingAt(NEVER_ROLLS));
  }

  private void addReferenceTable(IntSupplier version) {
    var prices =
        pipeline.referenceTable(
            "prices",
            TableRows.call(() -> Script.prices(version.getAsInt()))
                .refreshedEvery(Duration.ofMillis(100)),
            Price::item);
    Stream<Price> priced = orders.enrich(prices, Event::item, (Event order, Price price) -> price);
    priced.keyBy(Price::item).aggregate("revenue", sum(Price::cents));
    priced
        .map(price -> new Line(line(price.item(), price.cents())))
        .writeTo(
            "priced",
            FileSink.of(site.output("priced"), AvroFiles.of(Line.class)).rollingAt(NEVER_ROLLS));
  }

  private void addEventTimeLogic() {
    orders
        .keyBy(Basket::of)
        .deduplicate("unique", REACH)
        .unique()
        .map(order -> line(order.number()))
        .writeTo("unique", textSink("unique"));

    var byBasket = orders.keyBy(Basket::of);
    write(
        "reminders",
        byBasket.process(
            "reminders",
            new Reminders(
                byBasket.valueState("note", Codec.of(Note.class)),
                byBasket.valueState("recent", Codec.of(Long.class)).expiringAfter(REACH),
                byBasket.listState("numbers", Codec.of(Integer.class)).expiringAfter(REACH),
                byBasket
                    .mapState("amounts", Codec.of(Instant.class), Codec.of(Long.class))
                    .expiringAfter(REACH),
                pipeline.counter("cents"))));
  }

  private record Reminders(
      ValueState<Basket, Note> note,
      ValueState<Basket, Long> recent,
      ListState<Basket, Integer> numbers,
      MapState<Basket, Instant, Long> amounts,
      Counter cents)
      implements Processor<Basket, Event, String> {
    @Override
    public void onElement(Event order, Context<Basket, String> context) {
      note.set(Note.of(order));
      recent.set(order.cents());
      numbers.add(order.number());
      amounts.put(order.at(), order.cents());
      cents.add(order.cents());
      context.setTimer(Timer.atEventTime(order.at().plus(REACH)));
      context.setTimer(Timer.atBatchTime(Instant.EPOCH.plus(AGES)));
    }

    @Override
    public void onTimer(Timer timer, Context<Basket, String> context) {
      context.emit(line(context.key().user(), context.key().item(), timer.at()));
    }
  }

  private void addBatchTimeLogic() {
    write(
        "newcomers",
        customers
            .keyBy(Customer::user)
            .deduplicate("newcomers", AGES)
            .unique()
            .map(Customer::user));
    writeClosed(
        customers
            .batchTime()
            .keyBy(Customer::user)
            .window(Windows.tumbling(AGES))
            .aggregate("moves", count()));

    var byUser = customers.keyBy(Customer::user);
    var countries = byUser.listState("countries", Codec.of(String.class)).expiringAfter(AGES);
    byUser
        .<String>process(
            "moving",
            (customer, context) -> {
              countries.add(customer.country());
              context.emit(line(customer.user(), String.join(",", countries)));
            })
        .writeTo("moving", textSink("moving"));
  }

  private void write(String sink, Stream<String> lines) {
    lines.writeTo(sink, textSink(sink).rollingAt(NEVER_ROLLS));
  }

  private FileSink<String> textSink(String name) {
    return FileSink.of(site.output(name), Text.lines());
  }
}
