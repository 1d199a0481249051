package io.millrace.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.function.Mapper;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** These run on a backend that copies functions and totals, as a cluster does. */
class SharedVariablesTest extends EngineFixture {
  @Override
  Backend backend(EngineSettings settings) {
    return new SerializingBackend(settings);
  }

  private static Dataset<Integer> counted(Dataset<Integer> dataset, Accumulator<Long, Long> seen) {
    return dataset.map(
        i -> {
          seen.add(1L);
          return i;
        });
  }

  @Test
  void aBroadcastValueServesUntilItIsDestroyed() {
    Broadcast<List<String>> names = engine.broadcast(List.of("x", "y"));
    Dataset<String> named = numbers(4, 4).map(i -> names.value().get(i % 2));
    names.unpersist();
    assertThat(named.collect()).containsExactly("x", "y", "x", "y");
    names.destroy();
    assertThatThrownBy(named::collect).hasMessageContaining("after it was destroyed");
    assertThatThrownBy(names::value).hasMessageContaining("after it was destroyed");
  }

  @Test
  void eachKindOfAccumulatorAddsUpInPartitionOrder() {
    var longs = engine.longAccumulator();
    var doubles = engine.doubleAccumulator();
    Accumulator<Integer, List<Integer>> list = engine.collectionAccumulator();
    var histogram = engine.histogram(0, 2, 5);
    Accumulator<Integer, String> text =
        engine.accumulator(() -> "", (all, i) -> all + i, String::concat);
    numbers(8, 3)
        .foreach(
            i -> {
              longs.add((long) i);
              doubles.add(i / 2.0);
              list.add(i);
              histogram.add(i - 1.0);
              text.add(i);
            });
    assertThat(longs.value()).isEqualTo(28);
    assertThat(doubles.value()).isEqualTo(14);
    assertThat(list.value()).containsExactly(0, 1, 2, 3, 4, 5, 6, 7);
    assertThat(histogram.value().counts()).containsExactly(1L, 2L, 3L, 2L);
    assertThat(text.value()).isEqualTo("01234567");
    assertThatThrownBy(() -> numbers(1, 1).foreach(i -> noted("", longs.value())))
        .hasMessageContaining("cannot read it");
    assertThatThrownBy(() -> engine.histogram(2, 1)).hasMessageContaining("must ascend");
  }

  @Test
  void aTransformationCountsOnceUnderRetrySamplingEvictionAndLaterActions() {
    restart(options -> options.cacheMemory(0));
    var before = engine.longAccumulator();
    var after = engine.longAccumulator();
    var perAction = engine.longAccumulator();
    Dataset<Integer> source = counted(numbers(100, 4), before).cache();
    Dataset<Integer> sorted =
        counted(source.union(source).mapPartitions(all -> all).sortBy(i -> -i), after)
            .map(
                i -> {
                  if (i % 50 == 7) {
                    failOnce(i);
                  }
                  return i;
                });
    sorted.take(1);
    sorted.foreach(i -> perAction.add(1L));
    sorted.foreach(i -> perAction.add(1L));
    assertThat(List.of(before.value(), after.value(), perAction.value()))
        .containsExactly(100L, 200L, 400L);
  }

  @Test
  void aPartitionThatAFailedTaskCachedStillCounts() {
    var seen = engine.longAccumulator();
    Dataset<Integer> cached = watched("p", counted(numbers(10, 1), seen)).cache();
    cached.foreachPartition(
        all -> {
          all.forEachRemaining(i -> {});
          failOnce("end");
        });
    assertThat(calls()).containsExactly("p0");
    assertThat(seen.value()).isEqualTo(10);
  }

  @Test
  void aFailedJobKeepsWhatItsFinishedPartitionsAddedAndTheNextAddsTheRest() {
    restart(options -> options.attempts(1).parallelism(1));
    var seen = engine.longAccumulator();
    var sums =
        counted(numbers(8, 4), seen)
            .keyBy(
                i -> {
                  if (i == 5) {
                    failOnce(i);
                  }
                  return i % 2;
                })
            .reduceByKey(Integer::sum);
    assertThatThrownBy(sums::count).hasMessageContaining("once at 5");
    assertThat(seen.value()).isEqualTo(onSpark() ? 6 : 4);
    assertThat(sums.collectAsMap()).isEqualTo(Map.of(0, 12, 1, 16));
    assertThat(seen.value()).isEqualTo(8);
  }

  @Test
  void theKeyFunctionOfASortCountsOnceThoughItIsSampled() {
    var seen = engine.longAccumulator();
    Mapper<Integer, Integer> key =
        i -> {
          seen.add(1L);
          return i;
        };
    assertThat(numbers(100, 2).sortBy(key).count()).isEqualTo(100);
    assertThat(seen.value()).isEqualTo(100);
  }
}
