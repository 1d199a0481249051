package io.millrace.scheduler;

import static java.time.Duration.ofDays;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.Keyed;
import io.millrace.MillraceException;
import io.millrace.codec.Codec;
import io.millrace.job.JobOptions;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.MemoryBackedDirectory;
import io.millrace.scheduler.fake.MemorySink;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.scheduler.fake.Trees;
import io.millrace.scheduler.internal.inspect.Inspection;
import io.millrace.stream.KeyedTable;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Stream;
import io.millrace.stream.TableRows;
import io.millrace.testing.TestDriver;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TableTest {
  record Rate(String key, long factor) {}

  private final Pipeline pipeline = Pipeline.named("tables");
  private final MemorySource<Event> events = new MemorySource<>(1);
  private final MemorySource<Rate> rates = new MemorySource<>(1);
  private final MemorySink sink = new MemorySink();
  private final List<Long> lookedUp = new CopyOnWriteArrayList<>();

  @TempDir(factory = MemoryBackedDirectory.class)
  private Path directory;

  private void enrichFrom(TableRows<Rate> rows) {
    pipeline
        .read("events", events)
        .enrich(pipeline.referenceTable("rates", rows, Rate::key), Event::key, this::describe)
        .writeTo("out", sink);
  }

  private String describe(Event event, Rate rate) {
    lookedUp.add(rate.factor());
    return event.key() + "=" + rate.factor();
  }

  private JobOptions options() {
    return JobOptions.checkpointIn(directory.resolve("job"))
        .parallelism(2)
        .checkpointInterval(ofDays(1));
  }

  private void send(SteppedJob job, String key) {
    events.add(0, Event.of(key, 1));
    job.step();
  }

  private static void refresh(SteppedJob job) {
    job.ticker.sleep(10_000);
    job.step().refreshes.runNow();
  }

  private SteppedJob runThroughThreeVersions() {
    enrichFrom(TableRows.read(rates));
    rates.add(0, new Rate("a", 1));
    SteppedJob job = SteppedJob.start(pipeline, options());
    send(job, "a");
    for (int factor = 2; factor <= 3; factor++) {
      rates.add(0, new Rate("a", factor));
      refresh(job);
      send(job, "a");
    }
    return job;
  }

  @Test
  void aWaitingEventFindsTheLastRowOfALargeTableInTheFirstBatch() {
    enrichFrom(TableRows.read(rates));
    IntStream.range(0, 100_000).forEach(i -> rates.add(0, new Rate("k" + i, i)));
    events.add(0, Event.of("k99999", 1));

    SteppedJob.start(pipeline, options()).step().close();

    assertThat(sink.rows()).containsExactly("k99999=99999");
    assertThat(sink.commits().get(0).marker().batch()).isEqualTo(1);
  }

  @Test
  void eachBatchIsReplayedWithTheVersionThatItSaw() {
    runThroughThreeVersions().close();
    rates.add(0, new Rate("a", 4));

    try (var job = SteppedJob.start(pipeline, options())) {
      send(job, "a");
    }

    assertThat(lookedUp).containsExactly(1L, 2L, 3L, 1L, 2L, 3L, 4L);
    assertThat(sink.rows()).containsExactly("a=1", "a=2", "a=3", "a=4");
  }

  @Test
  void oldVersionsServeAFallBackToAnOlderSnapshot() throws IOException {
    runThroughThreeVersions().stop();
    List<Path> snapshots = Trees.files(directory.resolve("job/snapshots"));
    Files.writeString(snapshots.get(snapshots.size() - 1), "damaged");

    SteppedJob.start(pipeline, options()).close();

    assertThat(lookedUp).containsExactly(1L, 2L, 3L, 1L, 2L, 3L);
  }

  @Test
  void oldVersionsStayWhileASnapshotCouldReplayThemAndGoByTheNextOne() throws IOException {
    try (SteppedJob job = runThroughThreeVersions()) {
      while (new Inspection(directory.resolve("job"))
          .snapshots().stream().anyMatch(each -> each.batch() == 0)) {
        assertThat(Trees.files(directory.resolve("job/tables"))).hasSize(3);
        send(job, "a");
        job.loop.finish();
      }
      send(job, "a");
      job.loop.finish();
    }
    assertThat(Trees.files(directory.resolve("job/tables"))).hasSize(1);
  }

  @Test
  void aBrokenTableKeepsItsOldVersionAndShowsAProblemUntilItIsMended() {
    SteppedJob running = runThroughThreeVersions();
    rates
        .add(0, new Rate("a", 4))
        .beforeRead(
            () -> {
              throw new MillraceException("line 4 is garbled");
            });
    refresh(running);
    send(running, "a");
    assertThat(running.view.status().problems())
        .singleElement()
        .asString()
        .contains("'rates'", "line 4 is garbled");
    assertThat(running.view.status().ready()).isTrue();
    running.stop();

    try (var job = SteppedJob.start(pipeline, options())) {
      send(job, "a");
      assertThat(job.view.status().problems()).hasSize(1);
      rates.beforeRead(() -> {});
      refresh(job);
      send(job, "a");
      assertThat(job.view.status().problems()).isEmpty();
    }
    assertThat(sink.rows()).containsExactly("a=1", "a=2", "a=3", "a=3", "a=3", "a=4");
  }

  @Test
  void repeatedAndMissingKeysAreCounted() {
    var table = pipeline.referenceTable("rates", rates, Rate::key);
    Stream<Event> input = pipeline.read("events", events);
    input.enrich(table, Event::key, (event, rate) -> rate.factor()).writeTo("inner", sink);
    input
        .enrichLeft(table, Event::key, (event, rate) -> rate.map(Rate::factor).orElse(-1L))
        .writeTo("left", sink);
    rates.add(0, new Rate("a", 1), new Rate("a", 2), new Rate("b", 3), new Rate("a", 4));

    try (var driver = TestDriver.of(pipeline)) {
      driver.<Event>input("events").add(Event.of("a", 1), Event.of("absent", 1));
      driver.runBatch().crashAndRestart();

      assertThat(driver.output("inner")).containsExactly(4L);
      assertThat(driver.output("left")).containsExactly(4L, -1L);
      assertThat(driver.status().counters())
          .containsEntry("repeated:rates", 2L)
          .containsEntry("unmatched:rates", 1L);
    }
  }

  @Test
  void aTableThatIsLoadedOnceKeepsTheLastValuesThatItFoundAtTheStart() {
    var changes = new MemorySource<Keyed<String, Rate>>(1);
    changes.add(0, new Keyed<>("a", new Rate("a", 1)), new Keyed<>("a", new Rate("a", 2)));
    enrichFrom(TableRows.latest(changes).loadedOnce());

    try (var job = SteppedJob.start(pipeline, options())) {
      send(job, "a");
      changes.add(0, new Keyed<>("a", new Rate("a", 3)));
      refresh(job);
      send(job, "a");
    }

    assertThat(sink.rows()).containsExactly("a=2", "a=2");
  }

  @Test
  void rowsOfAnUnderivableTypeAreReplayedThroughTheirCodec() {
    var site = new AtomicReference<>(URI.create("mailto:old"));
    TableRows<URI> rows =
        TableRows.<URI>call(() -> List.of(site.get()))
            .withCodec(Codec.of(String.class).as(URI.class, URI::create, URI::toString));
    pipeline
        .read("events", events)
        .enrich(
            pipeline.referenceTable("sites", rows, URI::getScheme),
            Event::key,
            (event, uri) -> uri.getSchemeSpecificPart())
        .writeTo("out", sink);

    try (var job = SteppedJob.start(pipeline, options())) {
      send(job, "mailto");
    }
    site.set(URI.create("mailto:new"));
    try (var job = SteppedJob.start(pipeline, options())) {
      send(job, "mailto");
    }

    assertThat(sink.rows()).containsExactly("old", "new");
  }

  @Test
  void aNullValueRemovesAKeyFromATableOfChanges() {
    var changes = new MemorySource<Keyed<String, Long>>(1);
    changes.add(
        0,
        new Keyed<>("a", 1L),
        new Keyed<>("b", 2L),
        new Keyed<>("a", null),
        new Keyed<>("c", null),
        new Keyed<>("c", 3L),
        new Keyed<>("b", 4L));
    enrichFrom(TableRows.latest(changes, Rate::new));

    try (var job = SteppedJob.start(pipeline, options())) {
      List.of("a", "b", "c").forEach(key -> send(job, key));
      changes.add(0, new Keyed<>("b", null));
      refresh(job);
      send(job, "b");

      assertThat(sink.rows()).containsExactly("b=4", "c=3");
      assertThat(job.counter("unmatched:rates")).isEqualTo(2);
      assertThat(job.counter("repeated:rates")).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNullValueRemovesAKeyFromAKeyedTable(boolean versioned) {
    KeyedTable<String, Keyed<String, Long>> table =
        pipeline
            .read("rates", new MemorySource<Event>(1))
            .eventTimeMillis(Event::time, Duration.ZERO)
            .map(TableTest::asChange)
            .keyBy(change -> change.key(), Codec.of(String.class))
            .asTable();
    pipeline
        .read("events", events)
        .eventTimeMillis(Event::time, Duration.ZERO)
        .keyBy(Event::key)
        .join("joined", versioned ? table.versioned() : table)
        .left()
        .map(row -> row.right().map(Keyed::value).orElse(-1L))
        .writeTo("out", sink);

    try (var driver = TestDriver.of(pipeline)) {
      driver.<Event>input("rates").add(new Event("a", 7, 1));
      driver.<Event>input("events").add(Event.at("a", 2));
      driver.runUntilIdle().<Event>input("rates").add(new Event("a", 0, 3));
      driver.<Event>input("events").add(Event.at("a", 4));

      assertThat(driver.runUntilIdle().restart().drain().output("out")).containsExactly(7L, -1L);
    }
  }

  private static Keyed<String, Long> asChange(Event event) {
    return new Keyed<>(event.key(), event.value() == 0 ? null : event.value());
  }

  @Test
  void aKeyedTablesBacklogIsReadBeforeItsStreamAtEveryStart() {
    pipeline
        .read("events", events)
        .keyBy(Event::key)
        .join("joined", pipeline.read("rates", rates).keyBy(Rate::key).asTable())
        .inner()
        .map(row -> row.right().factor())
        .writeTo("out", sink);

    for (int run = 0; run < 2; run++) {
      events.add(0, Event.of("a", 1));
      IntStream.range(0, 50)
          .forEach(unused -> rates.add(0, new Rate("a", rates.partition("p0").size() + 1L)));
      try (var job = SteppedJob.start(pipeline, options().batchBytes(20).untilCaughtUp())) {
        job.runToEnd();
      }
    }

    assertThat(sink.rows()).containsExactly("50", "100");
  }
}
