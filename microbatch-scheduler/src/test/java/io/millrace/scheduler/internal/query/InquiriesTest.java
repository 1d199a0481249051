package io.millrace.scheduler.internal.query;

import static io.millrace.stream.Aggregators.count;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.millrace.Keyed;
import io.millrace.checkpoint.internal.CheckpointStore;
import io.millrace.codec.Codec;
import io.millrace.io.internal.LocalStorage;
import io.millrace.job.ChangeFeed;
import io.millrace.job.Changes;
import io.millrace.job.JobOptions;
import io.millrace.job.NotReadyException;
import io.millrace.job.QueryException;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.stream.KeyedStream;
import io.millrace.stream.Pipeline;
import io.millrace.stream.ValueState;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of a query that is large or slow, or that the job gets in the way of. */
class InquiriesTest {
  private static final int MIB = 1 << 20;

  private final MemorySource<Event> events = new MemorySource<>(1);
  private final Pipeline pipeline = Pipeline.named("queries");
  private final KeyedStream<String, Event> keyed =
      pipeline.read("events", events).keyBy(Event::key);

  @TempDir private Path directory;
  private WatchedQueries backend;
  private SteppedJob job;

  private void start(int partitions, boolean clustered) {
    Path checkpoint = directory.resolve("checkpoint");
    backend = new WatchedQueries(clustered);
    job =
        new SteppedJob(
            pipeline,
            JobOptions.checkpointIn(checkpoint).parallelism(partitions).memoryBudget(800 * MIB),
            CheckpointStore.in(LocalStorage.at(checkpoint)),
            backend,
            directory.resolve("scratch"));
    job.loop.recover(() -> false);
  }

  @AfterEach
  void close() {
    job.close();
  }

  /** Defines a state in which a key's text is as long as its event says. */
  private void keepTexts() {
    ValueState<String, String> texts = keyed.valueState("texts", Codec.of(String.class));
    keyed.<Long>process("keep", (event, context) -> texts.set("x".repeat((int) event.value())));
  }

  private void addToKeys(int keys, long value) {
    IntStream.range(0, keys).forEach(key -> events.add(0, Event.of("k" + key, value)));
    job.step();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFeedIsDroppedBeforeItHoldsAllPartitionsChanges(boolean clustered) {
    keepTexts();
    start(8, clustered);
    try (ChangeFeed<Object, Object> feed = job.query("texts").changes()) {
      addToKeys(140, MIB);

      assertThatThrownBy(() -> feed.poll(Duration.ZERO))
          .hasMessageContaining("too much has changed");
      assertThat(backend.sent).allMatch(bytes -> bytes <= 64 * MIB);
      assertThat(backend.sent.stream().mapToLong(bytes -> bytes).sum())
          .isBetween(64L * MIB, 128L * MIB);
    }
  }

  @Test
  void onAClusterAnAnswerMayComeMostlyFromOnePartition() {
    keepTexts();
    start(8, true);
    try (ChangeFeed<Object, Object> feed = job.query("texts").changes()) {
      events.add(0, Event.of("large", 9 * MIB));
      addToKeys(2, 1);

      assertThat(feed.poll(Duration.ZERO).orElseThrow().entries())
          .extracting(Keyed::key, entry -> entry.value().toString().length())
          .containsExactly(tuple("k0", 1), tuple("k1", 1), tuple("large", 9 * MIB));
    }
  }

  @Test
  void aFeedStartsOverFiveTimesRatherThanHaveASnapshotCopyItsKeysButAPageNever() {
    keyed.aggregate("counts", count());
    start(2, false);
    try (ChangeFeed<Object, Object> feed = job.query("counts").changes()) {
      addToKeys(1, 1);
      backend.beforeReading =
          () -> {
            addToKeys(1, 1);
            job.loop.withFreshSnapshot(snapshot -> {});
          };

      Changes<Object, Object> changes = feed.poll(Duration.ZERO).orElseThrow();
      assertThat(changes.batch()).isEqualTo(1 + 5);
      assertThat(changes.entries()).containsExactly(new Keyed<>("k0", 6L));

      long committed = job.view.status().batch();
      assertThat(job.query("counts").page(1).entries())
          .containsExactly(new Keyed<>("k0", committed));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aScanThatLosesThePinItReadsOrALaterOneAfterTwoMinutesHasTimedOut(int partition) {
    keyed.aggregate("counts", count());
    start(2, false);
    addToKeys(50, 1);
    SteppedJob slowed = job;

    assertThatThrownBy(
            () ->
                job.query("counts")
                    .top(
                        1,
                        value -> {
                          slowed.ticker.sleep(120_000);
                          slowed.lose(partition);
                          return 0;
                        }))
        .hasMessageContaining("longer than 2 minutes")
        .isInstanceOfSatisfying(
            QueryException.class,
            e -> assertThat(e.kind()).isEqualTo(QueryException.Kind.TIMED_OUT));
  }

  @Test
  void aRefusalSaysHowFarAPartitionHasBeenRebuilt() {
    keyed.aggregate("counts", count());
    start(2, false);
    IntStream.range(0, 3).forEach(unused -> addToKeys(9, 1));
    job.lose(1);
    var refusals = new LinkedHashMap<Long, String>();
    backend.beforeBatchWork =
        () -> {
          try {
            job.query("counts").page(1);
          } catch (NotReadyException e) {
            refusals.put(e.rebuiltTo().orElseThrow(), e.getMessage());
          }
        };

    addToKeys(9, 1);

    assertThat(refusals.keySet()).containsExactly(0L, 1L, 2L);
    assertThat(refusals.get(2L)).endsWith("it is at batch 2 of 3.");
  }
}
