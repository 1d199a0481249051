package io.millrace.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.millrace.Keyed;
import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.codec.Codec;
import io.millrace.io.Encoder;
import io.millrace.io.Input;
import io.millrace.io.Output;
import io.millrace.io.OutputWriter;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import io.millrace.io.Receiver;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DatasetTest extends EngineFixture {
  record Total(long sum) {}

  record Tree(String name, List<Tree> children) {}

  sealed interface Figure {}

  record Circle(int radius) implements Figure {}

  record Square(int side) implements Figure {}

  private static <T> List<List<T>> partitionsOf(Dataset<T> dataset) {
    return dataset
        .mapPartitions(
            elements -> {
              List<T> all = new ArrayList<>();
              elements.forEachRemaining(all::add);
              return List.of(all).iterator();
            })
        .collect();
  }

  @Test
  void nothingRunsBeforeAnActionAndThenEachElementPassesAllStepsInTurn() {
    Dataset<Integer> dataset =
        numbers(2, 1).map(i -> noted("a", i)).mapPartitions(all -> all).map(i -> noted("b", i));
    dataset.zipWithIndex().sortByKey().rebalance().distinct().cache();
    assertThat(CALLS).isEmpty();
    assertThat(dataset.count()).isEqualTo(2);
    assertThat(CALLS).containsExactly("a0", "b0", "a1", "b1");
  }

  @Test
  void takeRunsOnlyThePartitionsAndElementsThatItNeeds() {
    assertThat(watched("p", numbers(100, 10)).take(3)).containsExactly(0, 1, 2);
    assertThat(calls()).containsExactly("p0");
    assertThat(watched("p", numbers(100, 10)).take(25)).hasSize(25);
    assertThat(calls()).containsExactly("p0", "p1", "p2");
    Dataset<Long> endless =
        engine
            .range(0, Long.MAX_VALUE, 2)
            .flatMap(i -> () -> LongStream.iterate(i, n -> n + 2).iterator());
    assertThat(endless.mapPartitions(all -> all).take(3)).containsExactly(0L, 2L, 4L);
  }

  /** Fails after a million records. */
  record Breaking() implements Input<Long> {
    @Override
    public List<Range> ranges(int wanted) {
      return List.of(new Range("only", "", 0, Long.MAX_VALUE));
    }

    @Override
    public RangeReader<Long> open() {
      return new RangeReader<>() {
        @Override
        public long read(Range range, Receiver<? super Long> out) {
          LongStream.range(0, 1_000_000).forEach(out::accept);
          throw new MillraceException("it broke");
        }

        @Override
        public void close() {
          CALLS.add("closed");
        }
      };
    }
  }

  @Test
  void anInputIsPulledWithoutBeingHeldAndItsReaderIsClosed() {
    assertThat(engine.read(new Breaking()).take(2)).containsExactly(0L, 1L);
    await().until(() -> CALLS.contains("closed"));
    assertThatThrownBy(() -> engine.read(new Breaking()).mapPartitions(all -> all).count())
        .hasMessageContaining("it broke");
    assertThatThrownBy(() -> engine.read(new Breaking()).count()).hasMessageContaining("it broke");
  }

  @Test
  void finishedStagesAreSkippedByLaterJobs() {
    Dataset<Integer> sums =
        watched(
            "b",
            watched("a", numbers(4, 2))
                .keyBy(i -> i % 2)
                .reduceByKey(Integer::sum, Partitioner.hash(1))
                .values());
    assertThat(sums.collect()).containsExactly(2, 4);
    assertThat(calls()).containsExactly("a0", "a1", "b0");
    stages.clear();
    assertThat(sums.count()).isEqualTo(2);
    assertThat(calls()).containsExactly("b0");
    assertThat(stages).extracting(StageReport::skipped).containsExactly(true, false);
  }

  @Test
  void coPartitionedInputsJoinWithNoShuffle() {
    KeyedDataset<Integer, Integer> left = numbers(50, 2).keyBy(i -> i % 10).repartitionByRange(4);
    KeyedDataset<Integer, Integer> right =
        numbers(20, 3).keyBy(i -> i).partitionBy(left.partitioner().orElseThrow());
    left.count();
    right.count();
    stages.clear();
    var joined = left.filter(each -> true).reduceByKey(Integer::sum).mapValues(i -> -i).join(right);
    assertThat(joined.count()).isEqualTo(10);
    assertThat(joined.partitioner()).isEqualTo(left.partitioner());
    assertThat(stages.stream().filter(stage -> !stage.skipped()))
        .singleElement()
        .satisfies(
            stage -> assertThat(stage.total(StageReport.TaskReport::shuffleBytesWritten)).isZero());
  }

  @Test
  void aBroadcastJoinShufflesNeitherSide() {
    assertThat(numbers(50, 4).keyBy(i -> i % 10).broadcastJoin(numbers(3, 2).keyBy(i -> i)).count())
        .isEqualTo(15);
    assertThat(stages)
        .hasSize(2)
        .allMatch(stage -> stage.total(StageReport.TaskReport::shuffleBytesWritten) == 0);
  }

  @Test
  void valuesAreCombinedBeforeTheShuffleAndListenersGetTheFigures() {
    var totals =
        numbers(6, 2)
            .mapToPair(unused -> "all", i -> new Total(i))
            .reduceByKey(
                (a, b) -> {
                  CALLS.add(a.sum() + "+" + b.sum());
                  return new Total(a.sum() + b.sum());
                });
    assertThat(totals.collectAsMap()).isEqualTo(Map.of("all", new Total(15)));
    assertThat(CALLS).containsExactlyInAnyOrder("0+1", "1+2", "3+4", "7+5", "3+12");
    assertThat(stages)
        .extracting(stage -> stage.name().replaceAll(":\\d+", ""))
        .containsExactly("reduceByKey at DatasetTest.java", "collectAsMap at DatasetTest.java");
    assertThat(stages)
        .extracting(stage -> stage.total(StageReport.TaskReport::rowsRead))
        .containsExactly(6L, 2L);
    assertThat(stages)
        .extracting(stage -> stage.total(StageReport.TaskReport::rowsWritten))
        .containsExactly(2L, 1L);
    // Two lengths, "all" and its end, and one number.
    assertThat(stages.get(0).total(StageReport.TaskReport::shuffleBytesWritten)).isEqualTo(14);
    assertThat(stages.get(1).total(StageReport.TaskReport::shuffleBytesRead)).isEqualTo(14);
  }

  @Test
  void keysSortDescendingAcrossPartitionsAndEqualOnesKeepTheirOrder() {
    assertThat(engine.range(0, 7, 3).keyBy(i -> i % 3).sortByKeyDescending().values().collect())
        .containsExactly(2L, 5L, 1L, 4L, 0L, 3L, 6L);
  }

  @Test
  void combiningSeesEachKeysValuesInOrderWithADerivedOrAGivenCodec() {
    KeyedDataset<Long, Long> numbers = engine.range(0, 7, 3).keyBy(i -> i % 2);
    Codec<StringBuilder> builders =
        Codec.of(String.class).as(StringBuilder.class, StringBuilder::new, StringBuilder::toString);

    KeyedDataset<Long, String> derived =
        numbers.combineByKey(i -> i.toString(), (text, i) -> text + i, String::concat);
    KeyedDataset<Long, StringBuilder> given =
        numbers.combineByKey(
            i -> new StringBuilder().append(i),
            (text, i) -> text.append(i),
            (text, more) -> text.append(more),
            builders);

    Map<Long, String> expected = Map.of(0L, "0246", 1L, "135");
    assertThat(derived.collectAsMap()).isEqualTo(expected);
    assertThat(given.mapValues(StringBuilder::toString).collectAsMap()).isEqualTo(expected);
  }

  @Test
  void oneHugeKeySpillsWhenGroupedJoinedAndSorted() {
    restart(options -> options.workingMemory(200_000));
    KeyedDataset<String, Long> huge = engine.range(0, 100_000, 3).keyBy(i -> "one");
    List<Long> all = LongStream.range(0, 100_000).boxed().toList();
    assertThat(huge.groupByKey().mapValues(values -> values.equals(all)).values().collect())
        .containsExactly(true);
    assertThat(stages)
        .allMatch(stage -> stage.total(StageReport.TaskReport::spilledBytes) > 300_000);
    assertThat(engine.range(0, 2, 1).keyBy(i -> "one").join(huge).count()).isEqualTo(200_000);
    assertThat(huge.sortByKey().values().collect()).isEqualTo(all);
    engine.close();
    assertThat(files("")).isEmpty();
  }

  @Test
  void combiningGivesTheSameBitsWithAnyMemoryAndThreads() {
    Supplier<List<Keyed<Long, Double>>> sums =
        () ->
            engine
                .range(0, 2_400_000, 2)
                .mapToPair(i -> i * i % 1_000_003, i -> 1.0 / (i + 1))
                .reduceByKey(Double::sum, Partitioner.hash(2))
                .collect();
    List<Keyed<Long, Double>> roomy = sums.get();
    assertThat(stages.get(0).total(StageReport.TaskReport::rowsWritten))
        .as("tables were emptied on the way")
        .isGreaterThan(2L * roomy.size());
    restart(options -> options.workingMemory(1 << 20).parallelism(1));
    assertThat(sums.get().equals(roomy)).isTrue();
  }

  @Test
  void unboxedSumsWrapAsJavasDo() {
    assertThat(
            engine
                .parallelize(List.of(Integer.MAX_VALUE, 1, -1, 3), 1)
                .keyBy(i -> 0)
                .reduceByKey(Integer::sum)
                .values()
                .collect())
        .containsExactly(Integer.MIN_VALUE + 2);
    assertThat(
            numbers(300, 2)
                .keyBy(i -> 0)
                .<Long>aggregateByKey(() -> 0L, Long::sum, Long::sum)
                .values()
                .collect())
        .containsExactly(44_850L);
  }

  @Test
  void rebalanceEvensOutSkewAndRangesAreAboutEven() {
    assertThat(partitionsOf(numbers(100, 4).filter(i -> i < 9 || i == 99).rebalance()))
        .containsExactly(List.of(0, 1), List.of(2, 3, 4), List.of(5, 6), List.of(7, 8, 99));
    assertThat(partitionsOf(numbers(20_000, 3).keyBy(i -> (long) i * i).repartitionByRange(4)))
        .allSatisfy(range -> assertThat(range).hasSizeBetween(4_000, 6_000));
    assertThat(partitionsOf(numbers(9, 1).repartition(3)))
        .containsExactly(List.of(0, 3, 6), List.of(1, 4, 7), List.of(2, 5, 8));
  }

  @Test
  void aSampleIsRepeatableAndOfAboutTheRightSize() {
    Dataset<Integer> all = numbers(10_000, 4);
    assertThat(all.sample(0.1, 1).collect())
        .hasSizeBetween(880, 1_120)
        .isEqualTo(all.sample(0.1, 1).collect())
        .isNotEqualTo(all.sample(0.1, 2).collect());
    assertThat(all.sample(0, 1).count()).isZero();
    assertThat(all.sample(1, 1).count()).isEqualTo(10_000);
  }

  @Test
  void actionsSeeElementsInOrder() {
    Dataset<String> letters = engine.parallelize(List.of("b", "dd", "a", "cc"), 6);
    assertThat(letters.reduce(String::concat)).contains("bddacc");
    assertThat(letters.fold(">", String::concat)).isEqualTo(">bddacc");
    assertThat(
            letters
                .<StringBuilder>aggregate(
                    StringBuilder::new, StringBuilder::append, StringBuilder::append)
                .toString())
        .isEqualTo("bddacc");
    assertThat(letters.top(3, String::length)).containsExactly("dd", "cc", "b");
    assertThat(letters.keyBy(String::length).countByKey()).isEqualTo(Map.of(1, 2L, 2, 2L));
    assertThat(letters.keyBy(String::length).collectAsMap()).isEqualTo(Map.of(1, "a", 2, "cc"));
    letters.foreach(each -> noted("", each));
    assertThat(calls()).containsExactly("a", "b", "cc", "dd");
    letters.coalesce(2).foreachPartition(each -> noted("", each.next()));
    assertThat(calls()).containsExactly("a", "b");
    assertThat(letters.filter(String::isEmpty).reduce(String::concat)).isEmpty();
    assertThat(engine.range(5, 2, 2).count()).isZero();
  }

  record Lines() implements Output<Integer> {
    @Override
    public Encoder<Integer> encoder() {
      return (value, out) -> out.writeText(value + ";");
    }

    @Override
    public OutputWriter create(int partition) {
      var text = new StringBuilder();
      return new OutputWriter() {
        @Override
        public void write(ByteReader block) {
          text.append(block.readText(block.remaining()));
        }

        @Override
        public void commit() {
          CALLS.add(partition + ":" + text);
        }

        @Override
        public void close() {}
      };
    }
  }

  @Test
  void saveCommitsEachPartitionOnceThoughItsTaskIsRetried() {
    numbers(4, 2)
        .map(
            i -> {
              failOnce(i);
              return i;
            })
        .save(new Lines());
    assertThat(calls()).containsExactly("0:0;1;", "1:2;3;");
  }

  @Test
  void erasedSealedAndRecursiveTypesNeedNoCodec() {
    var tree = new Tree("a", List.of(new Tree("b", List.of())));
    List<Object> mixed =
        List.of(
            tree,
            new Circle(1),
            2L,
            2,
            "x",
            List.of(1, "y"),
            Map.of("k", Set.of(1)),
            DayOfWeek.MONDAY,
            Optional.of(Instant.EPOCH));
    assertThat(engine.parallelize(mixed, 2).repartition(1).collect()).isEqualTo(mixed);
    Dataset<Figure> figures = numbers(4, 2).map(i -> i < 2 ? new Circle(1) : new Square(1));
    assertThat(figures.union(engine.parallelize(List.of(new Circle(1)), 1)).distinct().collect())
        .containsExactlyInAnyOrder(new Circle(1), new Square(1));
  }

  @Test
  void anyOtherTypeNeedsACodecAndTheErrorSaysSo() {
    Dataset<URI> links = numbers(2, 1).map(i -> URI.create("a" + i));
    assertThatThrownBy(() -> links.repartition(2))
        .hasMessageContainingAll("repartition at DatasetTest.java:", "java.net.URI", "Codec.as");
    assertThatThrownBy(() -> links.keyBy(link -> link).groupByKey())
        .hasMessageContaining("The key of groupByKey at DatasetTest.java:");
    assertThatThrownBy(() -> engine.parallelize(List.of(URI.create("a")), 1).repartition(2).count())
        .hasMessageContainingAll("java.net.URI", "Codec.as");
    Codec<URI> codec = Codec.of(String.class).as(URI.class, URI::create, URI::toString);
    assertThat(
            links.withCodec(codec).keyBy(link -> link, codec).groupByKey().repartition(2).count())
        .isEqualTo(2);
    assertThat(
            links
                .mapToPair(link -> 1, link -> link)
                .withValueCodec(codec)
                .reduceByKey((a, b) -> b)
                .values()
                .collect())
        .containsExactly(URI.create("a1"));
  }

  @Test
  void everyKindOfPartitionerSaysHowManyPartitionsItHas() {
    assertThat(Partitioner.hash(3).partitions()).isEqualTo(3);
    assertThat(Partitioner.custom(5, unused -> 0).partitions()).isEqualTo(5);
    assertThat(numbers(100, 2).keyBy(i -> i).repartitionByRange(4).partitioner())
        .map(Partitioner::partitions)
        .contains(4);
  }

  @Test
  void mistakesNameTheLineThatMadeThem() {
    assertThatThrownBy(() -> numbers(1, 1).map(unused -> null).count())
        .hasMessageMatching(
            "count at DatasetTest.java:\\d+ failed in partition 0: the function of map at DatasetTest.java:\\d+ returned null");
    assertThatThrownBy(
            () -> numbers(3, 1).keyBy(i -> i).partitionBy(Partitioner.custom(2, i -> i)).count())
        .hasMessageContaining("the partitioner gave 2 for the key 2, but must give 0 to 1");
    assertThatThrownBy(() -> numbers(1, 0))
        .hasMessage("The number of partitions is 0, but must be at least 1.");
    try (Engine other = Engine.start()) {
      assertThatThrownBy(() -> other.range(0, 1, 1).union(engine.range(0, 1, 1)))
          .hasMessageContaining("different engines");
    }
  }

  @Test
  void collectAndBroadcastJoinStopPastTheStatedSize() {
    restart(options -> options.maxResultBytes(1 << 20));
    assertThatThrownBy(() -> engine.range(0, Long.MAX_VALUE, 2).collect())
        .hasMessageContainingAll("1048576 bytes", "maxResultBytes");
    assertThatThrownBy(() -> engine.range(0, 200_000, 100).collect())
        .hasMessageContaining("1048576 bytes");
    var large = engine.range(0, 200_000, 2).keyBy(i -> i);
    assertThatThrownBy(() -> large.broadcastJoin(large).count())
        .hasMessageContaining("1048576 bytes");
    assertThat(engine.range(0, 1_000, 2).collect()).hasSize(1_000);
  }

  @Test
  void explainShowsStagesPartitionersMarksAndLines() {
    restart(options -> options.checkpointDirectory(directory));
    var counts = numbers(4, 2).checkpoint().keyBy(i -> i).reduceByKey(Integer::sum).cache();
    assertThat(
            counts
                .join(counts.mapValues(i -> i))
                .explain()
                .replaceAll(" at DatasetTest.java:\\d+", "@")
                .replaceAll(" at Eng\\w+.java:\\d+", "@"))
        .isEqualTo(
            """
            Stage 1: 2 tasks, shuffles for reduceByKey@
              #1 parallelize@ [checkpointed]
              #2 keyBy@ <- #1
            Stage 2: 3 tasks, gives the result
              #3 reduceByKey@ [hash(3)] [cached MEMORY_ONLY] <- stage 1
              #4 mapValues@ [hash(3)] <- #3
              #5 join@ [hash(3)] <- #3, #4
            """);
  }

  @Test
  void aLineageOfTenThousandStepsRunsAndIsExplained() {
    Dataset<Long> narrow = engine.range(0, 3, 1);
    for (int step = 0; step < 10_000; step++) {
      narrow =
          switch (step % 4) {
            case 0 -> narrow.map(i -> i + 1);
            case 1 -> narrow.flatMap(List::of);
            case 2 -> narrow.coalesce(1);
            default ->
                step % 400 == 3 ? narrow.mapPartitions(all -> all) : narrow.filter(i -> true);
          };
    }
    assertThat(narrow.collect()).containsExactly(2_500L, 2_501L, 2_502L);
    assertThat(narrow.take(1)).containsExactly(2_500L);
    assertThat(narrow.explain()).hasLineCount(10_002);

    Dataset<Long> wide = engine.range(0, 3, 1);
    for (int step = 0; step < (onSpark() ? 100 : 10_000); step++) {
      wide = wide.repartition(1);
    }
    assertThat(wide.collect()).containsExactly(0L, 1L, 2L);
  }

  @Test
  void aClosedEngineRefusesWork() {
    Dataset<Integer> dataset = numbers(1, 1);
    engine.close();
    assertThatThrownBy(dataset::count).hasMessage("The engine is closed.");
  }

  @Test
  void thousandsOfInputPartitionsAreShuffledIntoFewer() {
    KeyedDataset<Integer, Integer> many = numbers(3_000, onSpark() ? 250 : 3_000).keyBy(i -> i);
    var joined = numbers(10, 1).keyBy(i -> i).join(many);
    assertThat(List.of(joined.partitions(), many.sortByKey().partitions())).containsOnly(200);
    assertThat(joined.count()).isEqualTo(10);
  }

  @Test
  void topAsksForEachKeyOnce() {
    assertThat(numbers(4, 2).top(3, i -> noted("", i) % 2)).containsExactly(1, 3, 0);
    assertThat(calls()).containsExactly("0", "1", "2", "3");
  }
}
