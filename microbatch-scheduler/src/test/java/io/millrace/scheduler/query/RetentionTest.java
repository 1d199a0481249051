package io.millrace.scheduler.query;

import static io.millrace.stream.Aggregators.count;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.job.Answer;
import io.millrace.job.JobOptions;
import io.millrace.scheduler.fake.Event;
import io.millrace.scheduler.fake.MemorySink;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.scheduler.internal.inspect.Inspection;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windowed;
import io.millrace.stream.Windows;
import io.millrace.testing.TestDriver;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RetentionTest {
  private final MemorySource<Event> events = new MemorySource<>(1);

  private Pipeline counting(long retentionMillis) {
    var pipeline = Pipeline.named("retention");
    pipeline
        .read("events", events)
        .eventTime(event -> Instant.ofEpochMilli(event.time()), Duration.ZERO)
        .keyBy(Event::key)
        .window(Windows.tumbling(ofMillis(10)))
        .retainingClosed(ofMillis(retentionMillis))
        .aggregate("counts", count())
        .closed()
        .writeTo("out", new MemorySink());
    return pipeline;
  }

  private static Windowed<String, Long> window(long start, long count) {
    return new Windowed<>(
        "a", Instant.ofEpochMilli(start), Instant.ofEpochMilli(start + 10), count);
  }

  private static List<Windowed<String, Long>> windowsOf(TestDriver driver) {
    return driver
        .<String, List<Windowed<String, Long>>>query("counts")
        .get("a")
        .value()
        .orElse(List.of());
  }

  private static TestDriver add(TestDriver driver, String key, long time) {
    driver.input("events").add(Event.at(key, time));
    return driver.runUntilIdle();
  }

  @Test
  void aClosedWindowStaysAsItWasEmittedUntilTheWatermarkIsItsRetentionPastItsEnd() {
    try (var driver = TestDriver.of(counting(100))) {
      add(driver, "a", 1);
      add(driver, "b", 109).crashAndRestart();
      add(driver, "a", 2).restart();
      assertThat(windowsOf(driver)).containsExactly(window(0, 1));

      add(driver, "b", 110);
      assertThat(windowsOf(driver)).isEmpty();
      assertThat(driver.output("out")).containsOnlyOnce(window(0, 1));
      assertThat(driver.counter("late:counts")).isEqualTo(1);
    }
  }

  @Test
  void aDrainKeepsWhatItClosesAndBringsNothingBack() {
    try (var driver = TestDriver.of(counting(20))) {
      List.of(1L, 11L, 31L).forEach(time -> add(driver, "a", time));

      assertThat(windowsOf(driver.drain())).containsExactly(window(10, 1), window(30, 1));
      assertThat(driver.query("counts").get("a").watermark()).contains(Instant.MAX);
    }
  }

  @Test
  void aWindowThatExpiredAsItClosedDoesNotReappearInADrainThatOverlapsItsCommit(
      @TempDir Path directory) {
    events.add(0, Event.at("a", 1), Event.at("a", 500));
    try (var job =
        SteppedJob.start(
            counting(20), JobOptions.checkpointIn(directory.resolve("checkpoint")).drain())) {
      job.loop.runBatch();
      job.loop.runBatch();
      job.commits.await();

      assertThat(job.query("counts").get("a"))
          .isEqualTo(
              new Answer<>(2, Optional.of(Instant.MAX), Optional.of(List.of(window(500, 1)))));
    }
  }

  @Test
  void aWindowThatIsHiddenButStillStoredDoesNotReappearInADrain() {
    try (var driver = TestDriver.of(counting(30))) {
      List.of(1L, 11L, 21L).forEach(time -> add(driver, "a", time));

      assertThat(windowsOf(driver.restartWith(counting(5)).drain()))
          .containsExactly(window(10, 1), window(20, 1));
    }
  }

  @Test
  void aShorterRetentionFreesTheWindowsThatItHidesAndALongerOneKeepsTheRest() {
    try (var driver = TestDriver.of(counting(30))) {
      List.of(1L, 11L, 21L).forEach(time -> add(driver, "a", time));
      assertThat(windowsOf(driver.restartWith(counting(5))))
          .containsExactly(window(10, 1), window(20, 1));

      add(driver, "b", 22);
      add(driver.restartWith(counting(500)), "b", 100);
      assertThat(windowsOf(driver)).containsExactly(window(10, 1), window(20, 1));
    }
  }

  @Test
  void retentionCanBeAddedButItsWindowsAreNotDroppedInSilence() {
    try (var driver = TestDriver.of(counting(0))) {
      add(add(driver, "a", 1).restartWith(counting(50)), "b", 20);
      assertThat(windowsOf(driver)).containsExactly(window(0, 1));

      assertThatThrownBy(() -> driver.restartWith(counting(0)))
          .hasMessageContaining("--drop-state counts.closed");
    }
  }

  @Test
  void expiredWindowsLeaveTheCheckpoint(@TempDir Path directory) {
    Path checkpoint = directory.resolve("checkpoint");
    try (var job = SteppedJob.start(counting(30), JobOptions.checkpointIn(checkpoint))) {
      for (long time = 0; time <= 500; time += 10) {
        events.add(0, Event.at("a", time));
        job.step();
      }
      job.loop.finish();
    }

    var inspection = new Inspection(checkpoint);
    var stored = new ArrayList<Object>();
    inspection.dump(inspection.newestIntact().orElseThrow(), "counts.closed", stored::add);
    assertThat(stored).as("three windows and their timers").hasSize(6);
  }
}
