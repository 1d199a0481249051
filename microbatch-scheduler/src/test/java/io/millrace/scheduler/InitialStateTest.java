package io.millrace.scheduler;

import static io.millrace.stream.Aggregators.sum;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.Keyed;
import io.millrace.checkpoint.internal.CheckpointStore;
import io.millrace.codec.Codec;
import io.millrace.connector.Position;
import io.millrace.io.internal.LocalStorage;
import io.millrace.job.JobOptions;
import io.millrace.job.Rewind;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.FixedSource;
import io.millrace.scheduler.fake.MemoryBackedDirectory;
import io.millrace.scheduler.fake.MemorySink;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SimulatedCluster;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.stream.KeyedStream;
import io.millrace.stream.KeyedTable;
import io.millrace.stream.ListState;
import io.millrace.stream.MapState;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Stream;
import io.millrace.stream.TableRows;
import io.millrace.stream.ValueState;
import io.millrace.testing.TestDriver;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InitialStateTest {
  private static final List<String> STATES =
      List.of("sums", "value", "list", "map", "latest", "versioned");

  private final MemorySource<Event> events = new MemorySource<>(1);
  private final MemorySink sink = new MemorySink();
  private long base = 10;

  @TempDir(factory = MemoryBackedDirectory.class)
  private Path directory;

  private JobOptions options() {
    return JobOptions.checkpointIn(directory.resolve("job")).parallelism(3);
  }

  private Pipeline stateless() {
    var pipeline = Pipeline.named("seeded");
    pipeline.read("events", events).writeTo("out", sink);
    return pipeline;
  }

  private Pipeline seeded() {
    var pipeline = Pipeline.named("seeded");
    Stream<Event> input =
        pipeline.read("events", events).eventTimeMillis(Event::time, Duration.ZERO);
    KeyedStream<String, Event> keyed = input.keyBy(Event::key);
    TableRows<Event> history =
        TableRows.call(
            () -> List.of(Event.of("a", base), Event.of("b", 5), Event.of("a", base + 1)));
    TableRows<Keyed<String, Long>> pairs =
        TableRows.call(
            () ->
                List.of(new Keyed<>("a", base + 1), new Keyed<>("b", 5L), new Keyed<>("a", base)));
    Codec<Long> longs = Codec.of(Long.class);
    ValueState<String, Long> value = keyed.valueState("value", longs).startingFrom(pairs);
    ListState<String, Long> list = keyed.listState("list", longs).startingFrom(pairs);
    MapState<String, Long, Long> map =
        keyed
            .mapState("map", longs, longs)
            .startingFrom(
                TableRows.call(
                    () ->
                        List.of(
                            new Keyed<>("a", new Keyed<>(2L, base)),
                            new Keyed<>("a", new Keyed<>(-1L, 0L)))));
    keyed
        .<String>process(
            "adding",
            (event, context) -> {
              value.set(value.get().orElse(0L) + event.value());
              list.add(event.value());
              map.put(event.value(), map.get(2L).orElse(0L));
            })
        .writeTo("out", sink);
    keyed.aggregate("sums", sum(Event::value), history);
    KeyedTable<String, Event> table =
        input.filter(event -> event.value() < 0).keyBy(Event::key).asTable().startingFrom(history);
    keyed.join("latest", table);
    keyed.join("versioned", table.versioned());
    return pipeline;
  }

  private static void assertHolds(SteppedJob job, long base, boolean hasEvent) {
    var zero = new Keyed<>(-1L, 0L);
    var two = new Keyed<>(2L, base);
    assertThat(STATES.stream().map(state -> job.get(state, "a")))
        .containsExactly(
            2 * base + (hasEvent ? 2 : 1),
            base + (hasEvent ? 1 : 0),
            hasEvent ? List.of(base + 1, base, 1L) : List.of(base + 1, base),
            hasEvent ? List.of(zero, new Keyed<>(1L, base), two) : List.of(zero, two),
            Event.of("a", base + 1),
            Event.of("a", base + 1));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyKindOfStateIsFilledOnceWhenItIsNew(boolean addedToARunningJob) {
    if (addedToARunningJob) {
      events.add(0, Event.of("a", 1000));
      SteppedJob.start(stateless(), options()).step().stop();
    }
    try (var job = SteppedJob.start(seeded(), options())) {
      assertHolds(job, 10, false);
      events.add(0, Event.of("a", 1));
      assertHolds(job.step(), 10, true);
    }

    base = 20;
    try (var job = SteppedJob.start(seeded(), options().parallelism(2))) {
      assertHolds(job, 10, true);
      job.lose(0);
      job.lose(1);
      events.add(0, Event.of("b", 1));
      assertHolds(job.step(), 10, true);
      assertThat(job.get("sums", "b")).isEqualTo(6L);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRewindFillsTheStatesThatItClears(boolean keepsState) {
    events.add(0, Event.of("a", 1));
    SteppedJob.start(seeded(), options()).step().stop();
    base = 20;

    Rewind rewind = Rewind.of("events", Position.earliest());
    Millrace.rewind(seeded(), options(), keepsState ? rewind.keepingState() : rewind);

    try (var job = SteppedJob.start(seeded(), options())) {
      assertHolds(job, keepsState ? 10 : 20, keepsState);
      assertThat(job.step().get("sums", "a")).isEqualTo(keepsState ? 23L : 42L);
    }
  }

  @Test
  void initialRowsCanBeLoadedByCopiedTasks() {
    var pipeline = Pipeline.named("copied");
    KeyedStream<String, Event> keyed =
        pipeline.read("events", new FixedSource<>(List.of(Event.of("a", 1)))).keyBy(Event::key);
    TableRows<Event> history = TableRows.call(() -> List.of(Event.of("a", 5)));
    ListState<String, Long> list =
        keyed
            .listState("list", Codec.of(Long.class))
            .startingFrom(TableRows.call(() -> List.of(new Keyed<>("a", 5L))));
    keyed.<String>process("adding", (event, context) -> list.add(event.value()));
    keyed.aggregate("sums", sum(Event::value), history);
    keyed.join("table", keyed.asTable().startingFrom(history));

    try (var job =
        new SteppedJob(
            pipeline,
            options(),
            CheckpointStore.in(LocalStorage.at(directory.resolve("job"))),
            SimulatedCluster.copying(),
            directory.resolve("scratch"))) {
      job.loop.recover(() -> false);
      assertThat(job.get("table", "a")).isEqualTo(Event.of("a", 5));
      assertThat(job.step().get("sums", "a")).isEqualTo(6L);
      assertThat(job.get("list", "a")).isEqualTo(List.of(5L, 1L));
    }
  }

  @Test
  void aLongListKeepsItsOrderUnderATinyBudget() {
    List<Long> numbers = LongStream.range(0, 10_000).boxed().toList();
    var pipeline = Pipeline.named("long");
    KeyedStream<String, Event> keyed = pipeline.read("events", events).keyBy(Event::key);
    ListState<String, Long> list =
        keyed
            .listState("list", Codec.of(Long.class))
            .startingFrom(
                TableRows.call(
                    () -> numbers.stream().map(number -> new Keyed<>("a", number)).toList()));
    keyed.<String>process("adding", (event, context) -> list.add(event.value()));

    try (var job = SteppedJob.start(pipeline, options().memoryBudget(1000))) {
      assertThat(job.get("list", "a")).isEqualTo(numbers);
    }
  }

  @Test
  void initialRowsExpireByTheClockWithoutAnyInput() {
    var pipeline = Pipeline.named("expiring");
    KeyedStream<String, Event> keyed = pipeline.read("events", events).keyBy(Event::key);
    ValueState<String, Long> value =
        keyed
            .valueState("value", Codec.of(Long.class))
            .expiringAfter(ofMinutes(1))
            .startingFrom(TableRows.call(() -> List.of(new Keyed<>("a", 5L))));
    keyed.<String>process("setting", (event, context) -> value.set(event.value()));

    try (var driver = TestDriver.of(pipeline)) {
      driver.runUntilIdle().advanceClock(ofSeconds(59)).runUntilIdle();
      assertThat(driver.query(value).get("a").value()).contains(5L);
      assertThat(driver.advanceClock(ofSeconds(1)).runUntilIdle().query(value).get("a").value())
          .isEmpty();
    }
  }
}
