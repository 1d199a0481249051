package io.millrace.benchmarks.streams;

import io.millrace.benchmarks.peer.AdViews;
import io.millrace.benchmarks.peer.Arguments;
import io.millrace.benchmarks.peer.AvroEvents;
import io.millrace.benchmarks.peer.Decoder;
import io.millrace.benchmarks.peer.Event;
import io.millrace.benchmarks.peer.Spans;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Grouped;
import org.apache.kafka.streams.kstream.JoinWindows;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.StreamJoined;
import org.apache.kafka.streams.kstream.Suppressed;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.state.Stores;

/**
 * The workloads in the Streams DSL. Keyed input is used as it is partitioned, without a shuffle.
 * State is in memory where keys are looked up one by one. Sessions and joins scan ranges, for which
 * the in-memory stores visit every timestamp, so they have RocksDB.
 */
final class Topologies {
  /**
   * After a shuffle, stream time follows the partition that is furthest ahead, so a window has to
   * stay open for the whole backlog.
   */
  private static final Duration GRACE_AFTER_SHUFFLE = Duration.ofDays(2);

  private final Arguments arguments;
  private final StreamsBuilder builder = new StreamsBuilder();

  private Topologies(Arguments arguments) {
    this.arguments = arguments;
  }

  static Topology of(Arguments arguments) throws IOException {
    var topologies = new Topologies(arguments);
    String workload = arguments.get("workload");
    KStream<String, String> rows =
        switch (workload) {
          case "ad-campaigns" -> topologies.adCampaigns();
          case "customer-spend" ->
              totals(topologies.amounts("input"), Spans.SPEND_WINDOW, Spans.LAG);
          case "customer-sessions" -> topologies.sessions();
          case "order-payments" -> topologies.orderPayments();
          case "running-count" -> topologies.runningCount();
          default -> throw new IllegalArgumentException("There is no workload '" + workload + "'.");
        };
    rows.to(arguments.get("output"), Produced.with(Serdes.String(), Serdes.String()));
    return topologies.builder.build();
  }

  private KStream<String, String> adCampaigns() throws IOException {
    var views = new AdViews(Path.of(arguments.get("campaigns")));
    return totals(
        events("input", () -> views)
            .filter((key, view) -> view != null)
            .map((key, view) -> KeyValue.pair(view.key(), view.amount())),
        Spans.CAMPAIGN_WINDOW,
        GRACE_AFTER_SHUFFLE);
  }

  /** Emits updates, which spares it a second store for the results that are held back. */
  private static KStream<String, String> totals(
      KStream<String, Long> amounts, Duration window, Duration grace) {
    return rows(
        amounts
            .groupByKey(Grouped.with(Serdes.String(), Serdes.Long()))
            .windowedBy(TimeWindows.ofSizeAndGrace(window, grace))
            .aggregate(
                () -> Totals.NONE,
                (key, amount, totals) -> totals.add(amount),
                Materialized.<String, Totals>as(
                        Stores.inMemoryWindowStore(
                            "totals", GRACE_AFTER_SHUFFLE.plus(window), window, false))
                    .withKeySerde(Serdes.String())
                    .withValueSerde(Totals.serde()))
            .toStream());
  }

  private KStream<String, String> sessions() {
    return rows(
        amounts("input")
            .groupByKey(Grouped.with(Serdes.String(), Serdes.Long()))
            .windowedBy(SessionWindows.ofInactivityGapAndGrace(Spans.SESSION_GAP, Spans.LAG))
            .aggregate(
                () -> Totals.NONE,
                (key, amount, totals) -> totals.add(amount),
                (key, first, second) -> first.merge(second),
                Materialized.with(Serdes.String(), Totals.serde()))
            .suppress(Suppressed.untilWindowCloses(Suppressed.BufferConfig.unbounded()))
            .toStream());
  }

  private KStream<String, String> orderPayments() {
    return amounts("orders")
        .join(
            amounts("payments"),
            (cents, paidCents) -> cents + "," + paidCents,
            JoinWindows.ofTimeDifferenceAndGrace(Spans.TIME_TO_PAY, Spans.LAG)
                .before(Duration.ZERO),
            StreamJoined.with(Serdes.String(), Serdes.Long(), Serdes.Long()))
        .process(PairKeys::new);
  }

  private KStream<String, String> runningCount() {
    return events("input", AvroEvents::new)
        .groupByKey()
        .count(
            Materialized.<String, Long>as(Stores.inMemoryKeyValueStore("counts"))
                .withCachingDisabled())
        .toStream()
        .mapValues(count -> count.toString());
  }

  private static KStream<String, String> rows(KStream<Windowed<String>, Totals> results) {
    return results
        .filter((window, totals) -> !window.key().equals(Event.CLOSING_KEY))
        .map(
            (window, totals) ->
                KeyValue.pair(window.key() + "|" + window.window().start(), totals.text()));
  }

  private KStream<String, Long> amounts(String input) {
    return events(input, AvroEvents::new).processValues(Amounts::new);
  }

  /** A record that the decoder leaves out has a null value, and moves no clock. */
  private KStream<String, Event> events(String input, Supplier<Decoder> decoders) {
    Serde<Event> values =
        Serdes.serdeFrom(
            (topic, event) -> {
              throw new UnsupportedOperationException("Events are only read.");
            },
            new Decoding(ThreadLocal.withInitial(decoders)));
    return builder.stream(
        arguments.get(input),
        Consumed.with(Serdes.String(), values)
            .withTimestampExtractor(
                (record, partitionTime) ->
                    record.value() instanceof Event event
                        ? event.timeMillis()
                        : Math.max(0, partitionTime)));
  }
}
