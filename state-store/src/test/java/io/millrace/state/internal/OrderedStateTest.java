package io.millrace.state.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.bytes.ByteReader;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.io.internal.LocalStorage;
import io.millrace.io.internal.StateFiles;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OrderedStateTest {
  private static final Shape<Integer> KEYS = Shapes.stored(Integer.class);
  private static final KeyGroups GROUPS = new KeyGroups(3, 1);

  private record Due(int group, long time, int key) {}

  @TempDir private Path directory;

  private StateStore open(long memoryBytes, long batch, List<StateFiles> snapshot) {
    return StateStore.restore(
        StoreConfig.forPartition(
            directory.resolve("scratch"), GROUPS, 0, Map.of(), Set.of(1), memoryBytes),
        LocalStorage.at(directory.resolve("storage")),
        batch,
        snapshot);
  }

  private static EncodedKey key(int key) {
    return new EncodedKey().set(KEYS, key);
  }

  private static byte[] bytes(int number) {
    return ByteBuffer.allocate(4).putInt(number).array();
  }

  private static Integer number(byte[] bytes) {
    return bytes == null ? null : ByteBuffer.wrap(bytes).getInt();
  }

  private static Integer place(Cell cell) {
    return cell == null ? null : number(cell.place());
  }

  private static Map<Integer, Integer> read(StateStore store, int key, long batch) {
    KeyChoice one = KeyChoice.ALL.only(List.of(Pins.encode(KEYS, key)));
    return Pins.read(store, batch, new Scope(List.of(1), KEYS, one, 0, 0))
        .orElseThrow()
        .get(0)
        .cells()
        .stream()
        .collect(Collectors.toMap(cell -> number(cell.place()), cell -> number(cell.value())));
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "2, 60000", "3, 16000000", "4, 150000"})
  void cellsTimersAndCommittedReadsEqualPlainCollectionsUnderAnyBudget(
      long seed, long memoryBytes) {
    var random = new Random(seed);
    List<TreeMap<Integer, Integer>> model =
        IntStream.range(0, 6).mapToObj(key -> new TreeMap<Integer, Integer>()).toList();
    var timers =
        new TreeSet<>(
            Comparator.comparingInt(Due::group)
                .thenComparingLong(Due::time)
                .thenComparingInt(Due::key));
    var history = new ArrayList<>(List.of(model.stream().map(Map::copyOf).toList()));
    StateStore store = open(memoryBytes, 0, List.of());
    long committed = 0;
    for (int batch = 1; batch <= 60; batch++) {
      OrderedState state = store.ordered(1);
      committed = Math.max(committed, batch - 1 - random.nextInt(2));
      state.begin(batch, committed);
      for (int step = 0; step < 300; step++) {
        int key = random.nextInt(model.size());
        int place = random.nextInt(key < 2 ? 900 : 4);
        TreeMap<Integer, Integer> own = model.get(key);
        Shelf shelf = state.shelf(key(key), EncodedKey.ROW);
        var due =
            new Due(GROUPS.groupOf(key(key).hash()), 3L * batch + random.nextInt(90) - 50, key);
        switch (random.nextInt(9)) {
          case 0, 1 -> {
            own.put(place, step);
            shelf.put(bytes(place), bytes(step));
          }
          case 2 -> {
            own.remove(place);
            shelf.delete(bytes(place));
          }
          case 3 -> assertThat(number(shelf.get(bytes(place)))).isEqualTo(own.get(place));
          case 4 ->
              assertThat(place(shelf.firstFrom(bytes(place)))).isEqualTo(own.ceilingKey(place));
          case 5 ->
              assertThat(place(shelf.lastBefore(bytes(place / 4))))
                  .isEqualTo(own.lowerKey(place / 4));
          case 6 -> {
            timers.add(due);
            state.setTimer(shelf, OrderedState.Clock.EVENT, due.time, Shelf.START);
          }
          case 7 -> {
            timers.remove(due);
            state.cancelTimer(shelf, OrderedState.Clock.EVENT, due.time, Shelf.START);
          }
          default ->
              assertThat(read(store, key, committed))
                  .isEqualTo(history.get((int) committed).get(key));
        }
      }
      long until = 3L * batch - 30;
      int limit = random.nextInt(60);
      List<Due> expected = timers.stream().filter(due -> due.time <= until).limit(limit).toList();
      var fired = new ArrayList<Due>();
      state.fire(
          OrderedState.Clock.EVENT,
          until,
          () -> fired.size() < limit,
          (shelf, time, tag) -> {
            int key = KEYS.readKey(new ByteReader(shelf.key()));
            fired.add(new Due(GROUPS.groupOf(key(key).hash()), time, key));
          });
      assertThat(fired).isEqualTo(expected);
      expected.forEach(timers::remove);
      assertThat(state.nextTimer(OrderedState.Clock.EVENT))
          .isEqualTo(timers.stream().mapToLong(Due::time).min().orElse(OrderedState.NO_TIMER));
      state.end();
      history.add(model.stream().map(Map::copyOf).toList());

      if (random.nextInt(3) == 0) {
        committed = batch;
        store.shrink();
        if (random.nextInt(3) == 0) {
          store.freeze();
          StateFiles snapshot = store.upload();
          if (random.nextBoolean()) {
            store.close();
            store = open(memoryBytes, batch, List.of(snapshot));
          }
        }
      }
    }
    store.close();
  }

  /** Each key has one cell and one timer, which it moves or gives up, as a session does. */
  @ParameterizedTest
  @CsvSource({"1, 16000000", "2, 100000"})
  void thousandsOfKeysThatComeAndGoKeepTheirCellsAndOnlyTheirLastTimers(
      long seed, long memoryBytes) {
    var random = new Random(seed);
    var dueByKey = new TreeMap<Integer, Integer>();
    try (StateStore store = open(memoryBytes, 0, List.of())) {
      OrderedState state = store.ordered(1);
      for (int batch = 1; batch <= 12; batch++) {
        state.begin(batch, batch - 1);
        for (int step = 0; step < 6_000; step++) {
          int key = random.nextInt(3_000);
          Shelf shelf = state.shelf(key(key), EncodedKey.ROW);
          Integer due = dueByKey.remove(key);
          assertThat(number(shelf.get(Shelf.START))).isEqualTo(due);
          if (due != null) {
            state.cancelTimer(shelf, OrderedState.Clock.EVENT, due, Shelf.START);
          }
          // Every fourth batch empties the groups' tables.
          if (batch % 4 == 3 || random.nextInt(5) == 0) {
            shelf.delete(Shelf.START);
          } else {
            due = random.nextInt(100_000);
            dueByKey.put(key, due);
            shelf.put(Shelf.START, bytes(due));
            state.setTimer(shelf, OrderedState.Clock.EVENT, due, Shelf.START);
          }
        }
        state.end();
        store.shrink();
        if (batch % 5 == 0) {
          store.freeze();
          store.upload();
        }
      }

      var fired = new ArrayList<Map.Entry<Integer, Integer>>();
      state.begin(13, 12);
      state.fire(
          OrderedState.Clock.EVENT,
          100_000,
          () -> true,
          (shelf, time, tag) ->
              fired.add(Map.entry(KEYS.readKey(new ByteReader(shelf.key())), (int) time)));

      assertThat(fired)
          .hasSizeGreaterThan(1_000)
          .containsExactlyInAnyOrderElementsOf(dueByKey.entrySet());
    }
  }

  @Test
  void whatLivesAndDiesBetweenSnapshotsLeavesNothingAndNeverReachesRocksDb() {
    try (StateStore store = open(1 << 24, 0, List.of())) {
      OrderedState state = store.ordered(1);
      state.begin(1, 0);
      for (int key = 0; key < 100; key++) {
        Shelf shelf = state.shelf(key(key), EncodedKey.ROW);
        shelf.put(Shelf.START, bytes(1));
        state.setTimer(shelf, OrderedState.Clock.BATCH, key, Shelf.START);
      }
      state.end();
      state.begin(2, 1);
      state.fire(
          OrderedState.Clock.BATCH,
          100,
          () -> true,
          (shelf, time, tag) -> shelf.delete(Shelf.START));
      state.end();
      store.freeze();
      assertThat(store.upload().files()).isEmpty();
      assertThat(store.cachedBytes()).isZero();
    }
  }
}
