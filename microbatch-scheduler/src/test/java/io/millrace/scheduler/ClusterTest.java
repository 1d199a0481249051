package io.millrace.scheduler;

import static io.millrace.stream.Aggregators.count;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.Keyed;
import io.millrace.checkpoint.internal.CheckpointStore;
import io.millrace.codec.Codec;
import io.millrace.engine.internal.local.ThreadBackend;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.io.internal.LocalStorage;
import io.millrace.job.JobOptions;
import io.millrace.scheduler.fake.MemorySink;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.scheduler.fake.SimulatedCluster;
import io.millrace.scheduler.fake.SimulatedCluster.Mishap;
import io.millrace.scheduler.fake.SteppedJob;
import io.millrace.stream.Pipeline;
import io.millrace.stream.ValueState;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a job does when a worker is lost, on a cluster whose mishaps the test decides. */
class ClusterTest {
  private static final List<String> KEYS = List.of("a", "b", "c", "d", "e", "f", "g", "h");

  @TempDir private Path directory;
  private final MemorySource<String> source = new MemorySource<>(2);
  private final MemorySink sink = new MemorySink();
  private final SimulatedCluster cluster = new SimulatedCluster(new Random(1), false);

  /** Each key as a state task takes it, with that task's partition. */
  private final List<Keyed<Integer, String>> processed = new ArrayList<>();

  private Pipeline counting() {
    var pipeline = Pipeline.named("counts");
    var keyed = pipeline.read("keys", source).keyBy((String key) -> key);
    ValueState<String, Long> seen = keyed.valueState("seen", Codec.of(Long.class));
    keyed
        .<String>process(
            "counting",
            (key, context) -> {
              processed.add(new Keyed<>(TaskContext.current().partition(), key));
              long count = seen.get().orElse(0L) + 1;
              seen.set(count);
              context.emit(key + count);
            })
        .writeTo("out", sink);
    return pipeline;
  }

  private JobOptions options() {
    return JobOptions.checkpointIn(directory.resolve("job"))
        .parallelism(2)
        .checkpointInterval(Duration.ofHours(1));
  }

  private SteppedJob start(JobOptions options, Backend backend) {
    var job =
        new SteppedJob(
            counting(),
            options,
            CheckpointStore.in(LocalStorage.at(directory.resolve("job"))),
            backend,
            directory.resolve("scratch"));
    job.loop.recover(() -> false);
    return job;
  }

  private void addEachKey() {
    IntStream.range(0, KEYS.size()).forEach(i -> source.add(i % 2, KEYS.get(i)));
  }

  private void assertEachKeyCounted(int times) {
    assertThat(sink.rows())
        .containsExactlyInAnyOrderElementsOf(
            KEYS.stream()
                .flatMap(key -> IntStream.rangeClosed(1, times).mapToObj(count -> key + count))
                .toList());
  }

  /** A batch is three stages: the source's, the state's and the commit. */
  @ParameterizedTest
  @CsvSource({
    "1,BEFORE",
    "1,AFTER",
    "2,BEFORE",
    "2,UNREPORTED",
    "2,AFTER",
    "2,BLOCKS",
    "3,BEFORE",
    "3,UNREPORTED",
    "3,AFTER"
  })
  void aWorkerLostInABatchHasOnlyItsOwnPartitionRebuilt(int stageOfBatch, Mishap mishap) {
    try (SteppedJob job = start(options(), cluster)) {
      addEachKey();
      job.step();
      var stages = new AtomicInteger();
      cluster.onEachTask(
          (stage, partition) ->
              partition == 1 && stages.incrementAndGet() == stageOfBatch ? mishap : Mishap.NONE);
      for (int batch = 2; batch <= 3; batch++) {
        addEachKey();
        job.step();
      }

      assertEachKeyCounted(3);
      assertThat(job.counter("read:keys")).isEqualTo(24);
      assertThat(job.counter("written:out")).isEqualTo(24);
      assertThat(timesProcessedIn(0)).containsOnly(3L);
      assertThat(timesProcessedIn(1)).allMatch(times -> times > 3);
    }
  }

  private Collection<Long> timesProcessedIn(int partition) {
    Collection<Long> times =
        processed.stream()
            .filter(each -> each.key() == partition)
            .collect(Collectors.groupingBy(Keyed::value, Collectors.counting()))
            .values();
    assertThat(times).isNotEmpty();
    return times;
  }

  @Test
  void anIdleJobRebuildsWhatWasLostSoThatQueriesGoOn() {
    try (SteppedJob job = start(options(), cluster)) {
      addEachKey();
      job.step();
      cluster.loseWorkerOf(1);
      job.step();

      assertThat(KEYS).allSatisfy(key -> assertThat(job.get("seen", key)).isEqualTo(1L));
    }
  }

  @Test
  void aBatchThatOneOfSeveralWritersCommittedIsFinishedByOneJvmAndTheJobGoesBack() {
    try (SteppedJob job = start(options(), cluster)) {
      var commits = new AtomicInteger();
      sink.aroundCommit(
          commit -> {
            if (commits.incrementAndGet() == 2) {
              throw new AssertionError("crash");
            }
            commit.run();
          });
      addEachKey();
      assertThatThrownBy(job::step).hasMessage("crash");
    }
    assertThat(sink.rows()).hasSizeBetween(1, 7);

    addEachKey();
    start(options().parallelism(3), new ThreadBackend(1)).step().stop();
    addEachKey();
    start(options(), new SimulatedCluster(new Random(2), false)).step().stop();

    assertEachKeyCounted(3);
  }

  @Test
  void aDriverThatWasTakenOverStopsAtItsNextFailure() {
    try (SteppedJob stale = start(options(), cluster);
        SteppedJob successor = start(options(), new SimulatedCluster(new Random(2), false))) {
      cluster.loseWorkerOf(0);
      assertThatThrownBy(stale::step).hasMessageContaining("Another process has taken over");

      addEachKey();
      successor.step();
      assertEachKeyCounted(1);
    }
  }

  @Test
  void aPartitionMovesToANewWorkerWithoutReadingItsInputAgain() {
    try (SteppedJob job = start(options(), cluster)) {
      addEachKey();
      job.step();
      cluster.addWorker();
      addEachKey();
      job.step();

      assertEachKeyCounted(2);
      assertThat(source.reread()).isZero();
      assertThat(job.view.status().metrics().toString()).doesNotContain("was lost");
    }
  }
}
