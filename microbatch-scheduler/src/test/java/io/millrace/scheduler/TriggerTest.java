package io.millrace.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.connector.CountedRange;
import io.millrace.connector.Demand;
import io.millrace.connector.ReaderContext;
import io.millrace.connector.Reading;
import io.millrace.connector.Source;
import io.millrace.connector.SourceReader;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import io.millrace.io.Receiver;
import io.millrace.job.JobOptions;
import io.millrace.scheduler.fake.MemorySink;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Processor;
import io.millrace.stream.Timer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TriggerTest {
  private final Pipeline pipeline = Pipeline.named("triggers");
  private final MemorySink sink = new MemorySink();
  @TempDir private Path directory;

  private JobOptions options() {
    return JobOptions.checkpointIn(directory.resolve("c")).parallelism(1);
  }

  private static void stepUntil(SteppedJob job, long millis) {
    for (int steps = 0; job.ticker.elapsedMillis() < millis; steps++) {
      assertThat(steps).as("steps in which no time passed").isLessThan(2_000);
      job.step();
    }
  }

  @Test
  void anIntervalGathersWhatArrivesBetweenItsTicksButDoesNotSlowABacklog() {
    var source = new MemorySource<String>(1).add(0, "a");
    pipeline.read("in", source).writeTo("out", sink);
    try (var job =
        SteppedJob.start(pipeline, options().batchInterval(Duration.ofSeconds(5)).batchBytes(2))) {
      stepUntil(job, 1_000);
      source.add(0, "b");
      stepUntil(job, 4_000);
      source.add(0, "c", "d", "e", "f");
      stepUntil(job, 5_000);
      assertThat(sink.rows()).containsExactly("a");
      stepUntil(job, 5_001);
      assertThat(sink.commits())
          .extracting(MemorySink.Commit::rows)
          .containsExactly(List.of("a"), List.of("b", "c"), List.of("d", "e"), List.of("f"));
    }
  }

  @ParameterizedTest
  @CsvSource({"0, 1, 0", "3, 1, 3", "50, 1, 4", "3, 9, 0"})
  void nextBatchWaitsAsLongAsTheCommitTookUpToFourMillisecondsUnlessThereIsABacklog(
      long commitMillis, int records, long restMillis) {
    var source = new MemorySource<String>(1);
    source.partition("p0").addAll(Collections.nCopies(records, "a"));
    pipeline.read("in", source).writeTo("out", sink);
    try (var job = SteppedJob.start(pipeline, options().batchBytes(2))) {
      sink.aroundCommit(
          commit -> {
            job.ticker.sleep(commitMillis);
            commit.run();
          });
      long committed = job.step().ticker.elapsedMillis();
      sink.aroundCommit(Runnable::run);
      source.add(0, "b");

      job.step();

      assertThat(sink.commits()).hasSize(2);
      assertThat(job.ticker.elapsedMillis() - committed).isEqualTo(restMillis);
    }
  }

  @Test
  void batchesReadLessWhileTheirOutputExceedsTheBatchSize() {
    var source = new MemorySource<String>(1);
    source.partition("p0").addAll(Collections.nCopies(8 << 15, "ab"));
    pipeline.read("in", source).writeTo("out", sink);

    // This source counts a record as one byte, and the sink makes three of it.
    try (var job = SteppedJob.start(pipeline, options().batchBytes(4 << 15).untilCaughtUp())) {
      job.runToEnd();
    }

    assertThat(sink.commits())
        .extracting(commit -> commit.rows().size())
        .containsExactly(4 << 15, 2 << 15, 1 << 15, 1 << 15);
  }

  @Test
  void jobAtRestAsksItsReadersEveryHalfSecondUntilInputComes() {
    var source = new MemorySource<String>(1);
    pipeline.read("in", source).writeTo("out", sink);
    try (var job = SteppedJob.start(pipeline, options())) {
      assertThat(job.loop.millisToListen()).isEqualTo(100);
      comeToRest(job);
      assertThat(job.loop.millisToListen()).isEqualTo(500);
      source.partition("p0").add("unannounced");

      assertThat(turnsUntilOutput(job)).isEqualTo(1);
      assertThat(job.loop.millisToListen()).isEqualTo(100);
    }
  }

  @Test
  void readersSignalEndsTheWaitOfAJobAtRest() {
    var source = new MemorySource<String>(1);
    pipeline.read("in", source).writeTo("out", sink);
    try (var job = SteppedJob.start(pipeline, options())) {
      comeToRest(job);
      source.add(0, "announced");
      assertThat(turnsUntilOutput(job)).isEqualTo(1);

      // The turn has used up that signal, which shows that it waited for one.
      var listening = CompletableFuture.runAsync(() -> job.listen(Duration.ofDays(1)));
      assertThat(listening.copy()).failsWithin(Duration.ofMillis(100));

      source.wake();

      assertThat(listening).succeedsWithin(Duration.ofMinutes(1));
    }
  }

  @Test
  void jobAtRestFiresABatchTimeTimerInTheTurnThatItIsDue() {
    pipeline
        .read("in", new MemorySource<String>(1).add(0, "a"))
        .keyBy((String text) -> text)
        .process(
            "alarm",
            new Processor<String, String, String>() {
              @Override
              public void onElement(String element, Context<String, String> context) {
                context.setTimer(Timer.atBatchTime(context.batchTime().plusSeconds(60)));
              }

              @Override
              public void onTimer(Timer timer, Context<String, String> context) {
                context.emit("rang");
              }
            })
        .writeTo("out", sink);
    try (var job = SteppedJob.start(pipeline, options())) {
      comeToRest(job);
      assertThat(job.loop.millisToListen()).isEqualTo(500);
      job.ticker.sleep(59_600);
      assertThat(job.loop.millisToListen()).isEqualTo(100);
      job.ticker.sleep(400);

      assertThat(turnsUntilOutput(job)).isEqualTo(1);
    }
  }

  private static void comeToRest(SteppedJob job) {
    for (int turn = 0; turn < 55; turn++) {
      job.step();
    }
  }

  private int turnsUntilOutput(SteppedJob job) {
    int turns = 0;
    for (int rows = sink.rows().size(); sink.rows().size() == rows && turns < 10; turns++) {
      job.loop.step();
      job.commits.await();
    }
    return turns;
  }

  /** Has records without end, in its first slot alone. */
  private record Endless() implements Source<Long> {
    @Override
    public List<Range> ranges(int wanted) {
      return List.of();
    }

    @Override
    public RangeReader<Long> open() {
      throw new AssertionError("Nothing is replayed");
    }

    @Override
    public SourceReader<Long> follow(ReaderContext context) {
      return new SourceReader<>() {
        private long next;

        @Override
        public Reading read(Demand demand, Function<String, Receiver<? super Long>> out) {
          if (context.slot() > 0) {
            return new Reading(List.of(), Set.of(), false, true);
          }
          var range = new Range("p", "", next, next + demand.records());
          LongStream.range(next, range.to()).forEach(out.apply("p")::accept);
          next = range.to();
          return new Reading(
              List.of(new CountedRange(range, demand.records())), Set.of("p"), true, false);
        }

        @Override
        public void close() {}
      };
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "1, 4", "1000, 1", "1000, 4"})
  void theRateLimitIsReachedAndNotPassedHoweverFewReadersHaveRecords(long rate, int readers) {
    pipeline.read("in", new Endless()).writeTo("out", sink);
    long seconds = rate == 1 ? 20 : 2;
    try (var job = SteppedJob.start(pipeline, options().parallelism(readers).rateLimit(rate))) {
      stepUntil(job, 1_000 * seconds);
      assertThat(job.counter("read:in"))
          .isBetween(rate * seconds * 9 / 10, rate * seconds + Math.max(readers, rate / 5));
    }
  }
}
