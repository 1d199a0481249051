package io.millrace.scheduler.query;

import static io.millrace.stream.Aggregators.allOf;
import static io.millrace.stream.Aggregators.count;
import static io.millrace.stream.Aggregators.sum;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.Keyed;
import io.millrace.codec.Codec;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.job.Answer;
import io.millrace.job.ChangeFeed;
import io.millrace.job.Job;
import io.millrace.job.JobOptions;
import io.millrace.job.NotReadyException;
import io.millrace.job.Page;
import io.millrace.job.QueryException;
import io.millrace.job.QueryException.Kind;
import io.millrace.job.StateQuery;
import io.millrace.scheduler.Millrace;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.scheduler.internal.query.FieldRank;
import io.millrace.stream.KeyedStream;
import io.millrace.stream.Pipeline;
import io.millrace.stream.RunningState;
import io.millrace.stream.ValueState;
import io.millrace.testing.TestDriver;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QueryTest {
  record Place(String country, int shop, String till) {}

  record Totals(long count, long sum) {}

  private final MemorySource<Event> events = new MemorySource<>(1);
  private final Pipeline pipeline = Pipeline.named("queries");
  private final KeyedStream<String, Event> keyed =
      pipeline.read("events", events).keyBy(Event::key);
  @TempDir private Path directory;

  private JobOptions options() {
    return JobOptions.checkpointIn(directory.resolve("checkpoint")).parallelism(2);
  }

  private static <K> List<K> keysOf(Page<K, ?> page) {
    return page.entries().stream().map(Keyed::key).toList();
  }

  private static void assertRefused(Kind kind, ThrowingCallable call, String... words) {
    assertThatThrownBy(call)
        .hasMessageContainingAll(words)
        .isInstanceOfSatisfying(QueryException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }

  @Test
  void recordKeysSortByComponentAndTheirLeadingOnesAreAPrefix() {
    RunningState<Place, Long> counts =
        pipeline
            .read("places", new MemorySource<Place>(1))
            .keyBy((Place place) -> place)
            .aggregate("counts", count());
    var first = new Place("de", -2, "b");
    var second = new Place("de", 9, "a");
    var third = new Place("de", 9, "b");
    var fourth = new Place("de", 10, "a");
    var other = new Place("den", 9, "a");
    try (var driver = TestDriver.of(pipeline)) {
      driver.input("places").add(other, fourth, third, second, first);
      StateQuery<Place, Long> query = driver.runBatch().query(counts);

      assertThat(keysOf(query.page(9))).containsExactly(first, second, third, fourth, other);
      assertThat(keysOf(query.withPrefix("de").page(9)))
          .containsExactly(first, second, third, fourth);
      assertThat(keysOf(query.withPrefix("de", 9).page(9))).containsExactly(second, third);
      assertThat(keysOf(query.from(third).until(other).page(9))).containsExactly(third, fourth);
      assertRefused(Kind.INVALID, () -> query.withPrefix("de", "nine"), "nine", "shop");
      assertRefused(
          Kind.INVALID, () -> query.withPrefix("de", 9, "a", "b"), "4 values", "3 components");
    }
  }

  @Test
  void aPrefixMayHoldAnyCharacter() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    List<String> sorted =
        List.of(
            "", "\0", "\0\0", "\1", "a", "a\0", "a\0b", "a\1", "ab", "é", "\uffff", "😀", "😀😀");
    try (var driver = TestDriver.of(pipeline)) {
      sorted.forEach(key -> driver.input("events").add(Event.of(key, 1)));
      StateQuery<String, Long> query = driver.runBatch().query(counts);

      for (String prefix : sorted) {
        assertThat(keysOf(query.withPrefix(prefix).page(99)))
            .isEqualTo(sorted.stream().filter(key -> key.startsWith(prefix)).toList());
        assertThat(keysOf(query.until(prefix).page(99)))
            .isEqualTo(sorted.subList(0, sorted.indexOf(prefix)));
      }
    }
  }

  @Test
  void aCursorGoesOnInALaterBatchAndAfterARestart() {
    RunningState<String, Long> sums = keyed.aggregate("sums", sum(Event::value));
    try (var driver = TestDriver.of(pipeline)) {
      driver.input("events").add(Event.of("b", 1), Event.of("c", 1), Event.of("d", 1));
      Page<String, Long> first = driver.runBatch().query(sums).page(1);
      driver.input("events").add(Event.of("a", 1), Event.of("b", 1), Event.of("d", 1));
      Page<String, Long> second =
          driver
              .runBatch()
              .parallelism(3)
              .restart()
              .query(sums)
              .page(2, first.next().orElseThrow());

      assertThat(first.entries()).containsExactly(new Keyed<>("b", 1L));
      assertThat(second)
          .isEqualTo(
              new Page<>(
                  2,
                  Optional.empty(),
                  List.of(new Keyed<>("c", 1L), new Keyed<>("d", 2L)),
                  Optional.empty()));
    }
  }

  @Test
  void aCursorHoldsOnlyWhatTellsTwoKeysApartAndIsRefusedIfItIsCutOrAnotherStates() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    RunningState<String, Long> sums = keyed.aggregate("sums", sum(Event::value));
    String tail = "x".repeat(100_000);
    try (var driver = TestDriver.of(pipeline)) {
      driver.input("events").add(Event.of("ab" + tail, 1), Event.of("ac" + tail, 1));
      StateQuery<String, Long> query = driver.runBatch().query(counts);

      String cursor = query.page(1).next().orElseThrow();

      assertThat(cursor).hasSize(8);
      assertThat(keysOf(query.page(9, cursor))).containsExactly("ac" + tail);
      assertRefused(Kind.INVALID, () -> query.page(9, cursor.substring(0, 7)), "not from a page");
      assertRefused(Kind.INVALID, () -> driver.query(sums).page(9, cursor), "state 'sums'");
    }
  }

  @Test
  void keysThatAllLieInOneGroupComeInShorterPagesAndNoneIsLost() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    var groups = new KeyGroups(128, 1);
    Shape<String> texts = Shapes.stored(String.class);
    List<String> crowded =
        IntStream.range(0, 20_000)
            .mapToObj(i -> "k" + i)
            .filter(
                key ->
                    groups.groupOf(new EncodedKey().set(texts, key).hash()) == 100
                        || key.endsWith("777"))
            .sorted()
            .toList();
    try (var driver = TestDriver.of(pipeline)) {
      crowded.forEach(key -> driver.input("events").add(Event.of(key, 1)));
      StateQuery<String, Long> query = driver.runBatch().query(counts);
      Page<String, Long> page = query.page(1_000);
      assertThat(page.next()).isPresent();

      var found = new ArrayList<>(keysOf(page));
      while (page.next().isPresent()) {
        page = query.page(1_000, page.next().get());
        found.addAll(keysOf(page));
      }
      assertThat(found).isEqualTo(crowded);
      assertThat(keysOf(query.getAll(crowded))).isEqualTo(crowded);
    }
  }

  @Test
  void aPageOfLargeValuesEndsEarlyAndLosesNoKey() {
    ValueState<String, String> texts = keyed.valueState("texts", Codec.of(String.class));
    keyed.<Long>process("keep", (event, context) -> texts.set("x".repeat(6 << 20)));
    try (var driver = TestDriver.of(pipeline)) {
      List.of("a", "b", "c").forEach(key -> driver.input("events").add(Event.of(key, 1)));
      StateQuery<String, String> query = driver.runBatch().query(texts);
      Page<String, String> first = query.page(10);

      assertThat(keysOf(first)).containsExactly("a", "b");
      assertThat(keysOf(query.page(10, first.next().orElseThrow()))).containsExactly("c");
    }
  }

  @Test
  void aFieldThatIsNamedInTextRanksAsAFunctionDoes() {
    RunningState<String, Totals> totals =
        keyed.aggregate("totals", allOf(count(), sum(Event::value), Totals::new));
    try (var driver = TestDriver.of(pipeline)) {
      driver
          .input("events")
          .add(Event.of("a", 1), Event.of("a", 1), Event.of("b", 9), Event.of("c", -1));
      StateQuery<String, Totals> query = driver.runBatch().query(totals);

      assertThat(keysOf(query.top(2, Totals::sum))).containsExactly("b", "a");
      assertThat(keysOf(query.top(2, new FieldRank(List.of("sum"), true))))
          .containsExactly("b", "a");
      assertThat(keysOf(query.top(2, each -> each.sum > 5 ? Double.NaN : each.sum)))
          .containsExactly("a", "c");
      assertRefused(
          Kind.INVALID,
          () -> query.top(2, new FieldRank(List.of("cents"), true)),
          "'cents'",
          "count, sum");
    }
  }

  @Test
  void argumentsThatMakeNoSenseAreRefused() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    try (var driver = TestDriver.of(pipeline)) {
      driver.input("events").add(Event.of("a", 1));
      StateQuery<String, Long> query = driver.runBatch().query(counts);

      assertRefused(Kind.INVALID, () -> query.page(0), "limit is 0", "1 to 10000");
      assertRefused(Kind.INVALID, () -> query.top(1_001, each -> each), "1 to 1000");
      assertRefused(Kind.INVALID, () -> query.page(1, "YQ"), "cursor 'YQ'");
      assertRefused(Kind.INVALID, () -> query.withPrefix(7), "one text");
      assertRefused(Kind.INVALID, () -> query.get(null), "key null");
      assertRefused(
          Kind.INVALID, () -> query.windowsStarting(Instant.MIN, Instant.MAX), "no windows");
      assertRefused(
          Kind.INVALID, () -> query.afterIngest("event", 1, Duration.ZERO), "There are: events");
      assertRefused(
          Kind.INVALID,
          () -> query.afterIngest("events", 1, Duration.ZERO),
          "not an ingest source");
    }
  }

  @Test
  void aQueryWaitsForItsBatchUntilItsTimeoutOrTheEndOfTheJob() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    CompletableFuture<Answer<Long>> inVain;
    try (Job job = Millrace.start(pipeline, options())) {
      StateQuery<String, Long> query = job.query(counts);
      assertRefused(
          Kind.TIMED_OUT,
          () -> query.afterBatch(1, ofMillis(5)).get("a"),
          "Batch 1",
          "5 ms",
          "at batch 0");

      Executor ownThread = work -> new Thread(work).start();
      inVain =
          CompletableFuture.supplyAsync(
              () -> query.afterBatch(9, ofMinutes(9)).get("a"), ownThread);
      events.add(0, Event.of("a", 1));
      assertThat(query.afterBatch(1, ofMinutes(1)).get("a").value()).contains(1L);
    }
    assertThatThrownBy(inVain::join).hasCauseInstanceOf(NotReadyException.class);
  }

  @Test
  void aFeedShowsOnlyWhatIsCommittedOfItsOwnKeys() {
    keyed.aggregate("sums", sum(Event::value));
    try (var job = SteppedJob.start(pipeline, options());
        ChangeFeed<Object, Object> feed = job.query("sums").only(List.of("a", "c")).changes()) {
      events.add(0, Event.of("a", 1), Event.of("b", 1));
      job.loop.runBatch();
      assertThat(feed.poll(Duration.ZERO)).isEmpty();

      events.add(0, Event.of("a", 1), Event.of("c", 5));
      job.loop.runBatch();
      assertThat(feed.poll(Duration.ZERO).orElseThrow().entries())
          .containsExactly(new Keyed<>("a", 1L));

      job.commits.await();
      assertThat(feed.poll(Duration.ZERO).orElseThrow().entries())
          .containsExactly(new Keyed<>("a", 2L), new Keyed<>("c", 5L));
      assertThat(feed.batch()).isEqualTo(2);
    }
  }

  @Test
  void aFeedThatFallsBehindIsDroppedWhileTheJobAndOtherFeedsGoOn() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    List<Event> many =
        IntStream.range(0, 100).mapToObj(i -> Event.of(i + "x".repeat(10_000), 1)).toList();
    try (var driver = TestDriver.of(pipeline);
        ChangeFeed<String, Long> slow = driver.query(counts).changes();
        ChangeFeed<String, Long> quick = driver.query(counts).changes()) {
      for (long batch = 1; batch <= 20; batch++) {
        driver.input("events").addTo(0, many);
        driver.runBatch();
        assertThat(quick.poll(Duration.ZERO).orElseThrow().entries())
            .hasSize(100)
            .extracting(Keyed::value)
            .containsOnly(batch);
      }
      assertRefused(Kind.DROPPED, () -> slow.poll(Duration.ZERO), "fell too far behind");
    }
  }

  @Test
  void aFeedIsDroppedWhenItsStateIsRebuiltSinceItWouldMissChanges() {
    keyed.aggregate("counts", count());
    try (var job = SteppedJob.start(pipeline, options());
        ChangeFeed<Object, Object> feed = job.query("counts").changes()) {
      job.lose(1);
      assertThatThrownBy(() -> job.query("counts").page(1)).isInstanceOf(NotReadyException.class);
      events.add(0, Event.of("a", 1));
      job.step();

      assertRefused(Kind.DROPPED, () -> feed.poll(Duration.ZERO), "rebuilt");
      assertThat(keysOf(job.query("counts").page(1))).containsExactly("a");
    }
  }

  @Test
  void feedsAreLimitedAndAClosedOneMakesRoom() {
    RunningState<String, Long> counts = keyed.aggregate("counts", count());
    try (var driver = TestDriver.of(pipeline)) {
      var feeds =
          IntStream.range(0, 32).mapToObj(unused -> driver.query(counts).changes()).toList();
      assertRefused(Kind.BUSY, () -> driver.query(counts).changes(), "32 feeds");

      feeds.get(0).close();
      feeds.get(0).close();
      assertThat(driver.query(counts).changes().batch()).isZero();
      assertRefused(Kind.BUSY, () -> driver.query(counts).changes(), "32 feeds");
    }
  }
}
