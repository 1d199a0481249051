package io.millrace.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.millrace.Joined;
import io.millrace.Keyed;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.function.Mapper;
import io.millrace.internal.Iterators;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds random chains of operators equal to the same chains over plain lists. */
class OperatorChainTest extends EngineFixture {
  private static final Comparator<Row> ORDER =
      Comparator.comparing(Row::key).thenComparingLong(Row::value);

  record Row(String key, long value) {}

  /** A dataset and its model. If it is not {@code ordered}, the two agree only as multisets. */
  private record Pair(Dataset<Row> dataset, List<Row> model, boolean ordered) {}

  private Random random;
  private boolean serializing;
  private final List<String> chain = new ArrayList<>();

  @Override
  Backend backend(EngineSettings settings) {
    return serializing ? new SerializingBackend(settings) : super.backend(settings);
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 150));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aChainGivesWhatPlainCollectionsGive(int seed) throws IOException {
    assumeTrue(!onSpark() || seed < 30, "Spark takes the first seeds");
    random = new Random(seed * 7919L);
    serializing = seed % 4 == 3;
    long[] budgets = {1, 20_000, 1 << 28};
    restart(
        options ->
            options
                .parallelism(1 + random.nextInt(3))
                .attempts(30)
                .workingMemory(budgets[random.nextInt(3)])
                .cacheMemory(budgets[random.nextInt(3)])
                .checkpointDirectory(directory));
    Pair pair = source();
    for (int step = random.nextInt(6); step >= 0; step--) {
      pair = next(pair);
      if (pair.model.size() > 3_000) {
        break;
      }
    }
    List<Row> first = pair.dataset.collect();
    assertThat(pair.ordered ? first : sorted(first))
        .as("%s", chain)
        .isEqualTo(pair.ordered ? pair.model : sorted(pair.model));

    for (Path spill : files(".spill")) {
      if (random.nextInt(3) == 0) {
        Files.deleteIfExists(spill);
      }
    }
    assertThat(pair.dataset.collect()).as("%s after files were lost", chain).isEqualTo(first);
    assertThat(pair.dataset.count()).isEqualTo(first.size());
    int few = random.nextInt(50);
    assertThat(pair.dataset.take(few)).isEqualTo(first.subList(0, Math.min(few, first.size())));
  }

  private static List<Row> sorted(List<Row> rows) {
    return rows.stream().sorted(ORDER).toList();
  }

  private Pair source() {
    int keys = 1 + random.nextInt(60);
    String prefix = random.nextBoolean() ? "" : "a long prefix that keys share é";
    List<Row> rows =
        IntStream.range(0, random.nextInt(8) == 0 ? 0 : random.nextInt(200))
            .mapToObj(i -> new Row(prefix + random.nextInt(keys), random.nextInt(9) - 4))
            .toList();
    Dataset<Row> dataset = engine.parallelize(rows, partitions());
    return new Pair(random.nextBoolean() ? dataset : dataset.map(row -> row), rows, true);
  }

  private int partitions() {
    return 1 + random.nextInt(6);
  }

  private KeyedDataset<String, Long> keyed(Pair pair) {
    KeyedDataset<String, Long> keyed = pair.dataset.mapToPair(Row::key, Row::value);
    return switch (random.nextInt(6)) {
      case 0 -> keyed.partitionBy(Partitioner.hash(2));
      case 1 -> keyed.partitionBy(Partitioner.custom(3, key -> key.length() % 3));
      case 2 -> keyed.repartitionByRange(partitions());
      case 3 ->
          erased(pair.dataset, Row::key).mapValues(Row::value).partitionBy(Partitioner.hash(2));
      default -> keyed;
    };
  }

  private static <T, K> KeyedDataset<K, T> erased(Dataset<T> dataset, Mapper<T, K> key) {
    return dataset.keyBy(each -> key.apply(each));
  }

  private static Dataset<Row> rows(KeyedDataset<String, Long> keyed) {
    return keyed.map(each -> new Row(each.key(), each.value()));
  }

  private Pair next(Pair in) {
    int choice = random.nextInt(24);
    chain.add("#" + choice);
    Dataset<Row> data = in.dataset;
    List<Row> model = in.model;
    int place = chain.size();
    return switch (choice) {
      case 0 ->
          new Pair(
              data.map(row -> new Row(row.key, row.value * 3)),
              model.stream().map(row -> new Row(row.key, row.value * 3)).toList(),
              in.ordered);
      case 1 ->
          new Pair(
              data.filter(row -> row.value % 3 != 0),
              model.stream().filter(row -> row.value % 3 != 0).toList(),
              in.ordered);
      case 2 ->
          new Pair(
              data.flatMap(OperatorChainTest::copies),
              model.stream().flatMap(row -> copies(row).stream()).toList(),
              in.ordered);
      case 3 ->
          new Pair(
              data.mapPartitionsWithIndex(
                  (partition, rows) ->
                      Iterators.map(
                          rows,
                          row -> {
                            failOnce(place + " " + partition);
                            return row;
                          })),
              model,
              in.ordered);
      case 4 -> new Pair(data.coalesce(partitions()), model, in.ordered);
      case 5 -> new Pair(data.repartition(partitions()), model, false);
      case 6 -> new Pair(data.rebalance(), model, in.ordered);
      case 7 ->
          new Pair(
              data.unpersist()
                  .persist(
                      List.of(StorageLevel.values())
                          .get(random.nextInt(StorageLevel.values().length))),
              model,
              in.ordered);
      case 8 ->
          new Pair(
              random.nextBoolean() ? data.checkpoint() : data.checkpointLazily(),
              model,
              in.ordered);
      case 9 -> new Pair(data.distinct(), model.stream().distinct().toList(), false);
      case 10 -> new Pair(data.sortBy(row -> row), sorted(model), true);
      case 11 ->
          in.ordered
              ? new Pair(
                  data.sortByDescending(Row::key),
                  model.stream().sorted(Comparator.comparing(Row::key).reversed()).toList(),
                  true)
              : new Pair(
                  data.sortByDescending(row -> row),
                  model.stream().sorted(ORDER.reversed()).toList(),
                  true);
      case 12 ->
          new Pair(
              rows(keyed(in).sortByKey()),
              model.stream().sorted(Comparator.comparing(Row::key)).toList(),
              in.ordered);
      case 13 ->
          in.ordered
              ? new Pair(
                  data.zipWithIndex().map(each -> new Row(each.value().key, each.key())),
                  IntStream.range(0, model.size())
                      .mapToObj(i -> new Row(model.get(i).key, i))
                      .toList(),
                  true)
              : in;
      case 14, 15, 16, 17 -> byKey(in, choice);
      default -> binary(in, random.nextInt(4) == 0 ? in : source());
    };
  }

  private static List<Row> copies(Row row) {
    return Collections.nCopies(Math.floorMod(row.value, 3), row);
  }

  /** Where the input has an order, the digest of a key's values depends on it. */
  private Pair byKey(Pair in, int choice) {
    boolean ordered = in.ordered;
    Mapper<List<Long>, Long> digest =
        values -> (long) (ordered ? values : values.stream().sorted().toList()).hashCode();
    KeyedDataset<String, Long> keyed = keyed(in);
    KeyedDataset<String, Long> result =
        switch (choice) {
          case 14 -> keyed.reduceByKey(Long::sum, Partitioner.hash(partitions()));
          case 15 -> keyed.foldByKey(7L, Long::sum);
          case 16 -> keyed.groupByKey().mapValues(digest);
          default ->
              keyed
                  .<List<Long>>aggregateByKey(
                      ArrayList::new,
                      (list, value) -> {
                        list.add(value);
                        return list;
                      },
                      (list, more) -> {
                        list.addAll(more);
                        return list;
                      })
                  .mapValues(digest);
        };
    var model = new ArrayList<Row>();
    groups(in)
        .forEach(
            (key, values) ->
                model.add(
                    new Row(
                        key,
                        choice >= 16
                            ? digest.apply(values)
                            : values.stream().mapToLong(each -> each).sum()
                                + (choice == 15 ? 7 : 0))));
    return new Pair(rows(result), model, false);
  }

  private static Map<String, List<Long>> groups(Pair pair) {
    return pair.model.stream()
        .collect(
            Collectors.groupingBy(Row::key, Collectors.mapping(Row::value, Collectors.toList())));
  }

  private Pair binary(Pair a, Pair b) {
    int choice = random.nextInt(12);
    chain.add("binary " + choice);
    Set<Row> others = new HashSet<>(b.model);
    Map<String, List<Long>> lefts = groups(a);
    Map<String, List<Long>> rights = groups(b);
    List<Row> both = List.of(a.model, b.model).stream().flatMap(List::stream).toList();
    return switch (choice) {
      case 0 -> new Pair(a.dataset.union(b.dataset), both, a.ordered && b.ordered);
      case 1 ->
          new Pair(
              a.dataset.intersection(b.dataset),
              a.model.stream().filter(others::contains).distinct().toList(),
              false);
      case 2 ->
          new Pair(
              a.dataset.subtract(b.dataset),
              a.model.stream().filter(row -> !others.contains(row)).toList(),
              false);
      case 3 ->
          new Pair(
              rows(keyed(a).semiJoin(keyed(b))),
              a.model.stream().filter(row -> rights.containsKey(row.key)).toList(),
              false);
      case 4 ->
          new Pair(
              rows(keyed(a).antiJoin(keyed(b))),
              a.model.stream().filter(row -> !rights.containsKey(row.key)).toList(),
              false);
      case 5 ->
          new Pair(
              rows(
                  keyed(a)
                      .cogroup(keyed(b))
                      .mapValues(sides -> 1000L * sides.left().size() + sides.right().size())),
              both.stream()
                  .map(Row::key)
                  .distinct()
                  .map(
                      key ->
                          new Row(
                              key,
                              1000L * lefts.getOrDefault(key, List.of()).size()
                                  + rights.getOrDefault(key, List.of()).size()))
                  .toList(),
              false);
      case 6 -> joined(keyed(a).join(keyed(b)), a, b, false, false);
      case 7 -> joined(keyed(a).leftJoin(keyed(b)), a, b, true, false);
      case 8 -> joined(keyed(a).rightJoin(keyed(b)), a, b, false, true);
      case 9 -> joined(keyed(a).fullJoin(keyed(b)), a, b, true, true);
      case 10 -> joined(keyed(a).broadcastJoin(keyed(b)), a, b, false, false);
      default -> joined(keyed(a).broadcastLeftJoin(keyed(b)), a, b, true, false);
    };
  }

  private <L, R> Pair joined(
      KeyedDataset<String, Joined<L, R>> actual,
      Pair a,
      Pair b,
      boolean keepsLeft,
      boolean keepsRight) {
    var model = new ArrayList<Row>();
    for (Row left : a.model) {
      List<Row> matches = b.model.stream().filter(right -> right.key.equals(left.key)).toList();
      matches.forEach(
          right ->
              model.add(
                  digest(
                      left.key,
                      keepsRight ? Optional.of(left.value) : left.value,
                      keepsLeft ? Optional.of(right.value) : right.value)));
      if (matches.isEmpty() && keepsLeft) {
        model.add(
            digest(left.key, keepsRight ? Optional.of(left.value) : left.value, Optional.empty()));
      }
    }
    for (Row right : b.model) {
      if (keepsRight && a.model.stream().noneMatch(left -> left.key.equals(right.key))) {
        model.add(
            digest(
                right.key, Optional.empty(), keepsLeft ? Optional.of(right.value) : right.value));
      }
    }
    Dataset<Keyed<String, Joined<L, R>>> moved =
        random.nextBoolean() ? actual : actual.repartition(2);
    return new Pair(
        moved.map(each -> digest(each.key(), each.value().left(), each.value().right())),
        model,
        false);
  }

  private static Row digest(String key, Object left, Object right) {
    return new Row(key, (left + " " + right).hashCode());
  }
}
