package io.millrace.state.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.bytes.ByteReader;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.KeyReader;
import io.millrace.engine.internal.table.Rows;
import io.millrace.io.internal.LocalStorage;
import io.millrace.io.internal.StateFiles;
import io.millrace.io.internal.Storage;
import io.millrace.io.internal.StoredFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateStoreTest {
  private static final Shape<String> KEYS = Shapes.stored(String.class);
  private static final KeyGroups GROUPS = new KeyGroups(8, 1);

  @TempDir private Path directory;

  private StateStore open(long memoryBytes, long batch, List<StateFiles> snapshot) {
    return StateStore.restore(
        StoreConfig.forPartition(
            directory.resolve("scratch"), GROUPS, 0, Map.of(3, new Sums()), Set.of(), memoryBytes),
        storage(),
        batch,
        snapshot);
  }

  private Storage storage() {
    return LocalStorage.at(directory.resolve("storage"));
  }

  private static Rows ones(List<String> keys) {
    var rows = new Rows(1, false);
    for (String key : keys) {
      int row = rows.append(new EncodedKey().set(KEYS, key), EncodedKey.ROW);
      rows.longs[Rows.cellsOf(row)] = 1;
    }
    return rows;
  }

  private static void apply(
      StateStore store, long batch, long committed, long window, List<String> keys) {
    store.state(3).begin(batch, committed);
    store.state(3).merge(window, ones(keys));
    store.state(3).end();
  }

  private static Optional<Map<Long, Long>> read(
      StateStore store, String key, long firstOpen, long batch) {
    KeyChoice one = KeyChoice.ALL.only(List.of(Pins.encode(KEYS, key)));
    return Pins.read(store, batch, new Scope(List.of(3), KEYS, one, firstOpen, Long.MAX_VALUE))
        .map(
            found ->
                found.get(0).cells().stream()
                    .collect(
                        Collectors.toMap(
                            KeyCells.Stored::window,
                            row -> new ByteReader(row.value()).readLong())));
  }

  @Test
  void aReaderSeesTheBatchItAsksForWhileLaterOnesAreApplied() {
    try (StateStore store = open(1 << 20, 0, List.of())) {
      apply(store, 1, 0, 0, List.of("a"));
      apply(store, 2, 0, 0, List.of("a", "a", "b"));
      store.state(3).begin(3, 1);
      store.state(3).merge(0, ones(List.of("a", "b")));

      assertThat(read(store, "a", 0, 1)).contains(Map.of(0L, 1L));
      assertThat(read(store, "b", 0, 1)).contains(Map.of());
      assertThat(read(store, "a", 0, 2)).contains(Map.of(0L, 3L));
      assertThat(read(store, "a", 0, 0)).as("a batch that is forgotten").isEmpty();
      assertThat(read(store, "a", 0, 3)).as("a batch that is half done").isEmpty();
    }
  }

  @Test
  void aStateThatDidNotFinishItsBatchRefusesToRunAnother() {
    try (StateStore store = open(1 << 20, 0, List.of())) {
      store.state(3).begin(1, 0);
      assertThatThrownBy(() -> store.state(3).begin(1, 0))
          .isInstanceOf(IllegalStateException.class);
      assertThatThrownBy(() -> store.state(3).begin(2, 0))
          .isInstanceOf(IllegalStateException.class);
    }
  }

  @Test
  void aWindowThatOpensAndClosesBetweenSnapshotsNeverReachesRocksDb() {
    try (StateStore store = open(1 << 20, 0, List.of())) {
      apply(store, 1, 0, 0, List.of("a"));
      store.state(3).begin(2, 1);
      store.state(3).closeWindows(1, 1_000, (window, keys, row, cells, at) -> {});
      store.state(3).end();
      store.freeze();
      assertThat(store.upload().files()).isEmpty();
      assertThat(store.cachedBytes()).isZero();
    }
  }

  @Test
  void aSnapshotUploadsOnlyTheTableFilesThatAreNew() {
    List<String> many = IntStream.range(0, 30_000).mapToObj(i -> "key-" + i).toList();
    StateFiles first;
    try (StateStore store = open(1 << 26, 0, List.of())) {
      apply(store, 1, 0, 0, many);
      store.freeze();
      first = store.upload();
    }
    try (StateStore store = open(1 << 26, 1, List.of(first))) {
      apply(store, 2, 1, 0, List.of("key-7"));
      store.freeze();
      List<StoredFile> before = tables(first);
      List<StoredFile> after = tables(store.upload());
      assertThat(after).containsAll(before).hasSize(before.size() + 1);
      assertThat(after.stream().filter(file -> !before.contains(file)))
          .allSatisfy(file -> assertThat(file.bytes()).isLessThan(before.get(0).bytes() / 20));
      assertThat(read(store, "key-7", 0, 2)).contains(Map.of(0L, 2L));
    }
  }

  private static List<StoredFile> tables(StateFiles snapshot) {
    return snapshot.files().stream().filter(file -> file.localName().endsWith(".sst")).toList();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 20_000, 1 << 24})
  void resultsAndTheirOrderEqualAPlainMapUnderAnyBudget(long memoryBytes) {
    var random = new Random(7);
    // The order in which closed rows must leave: by key group, then by key.
    Comparator<String> order =
        Comparator.<String>comparingInt(
                key -> GROUPS.groupOf(new EncodedKey().set(KEYS, key).hash()))
            .thenComparing(key -> key);
    var open = new TreeMap<Long, Map<String, Long>>();
    var expected = new ArrayList<String>();
    var emitted = new ArrayList<String>();
    var reader = new KeyReader<>(KEYS);
    StateStore store = open(memoryBytes, 0, List.of());
    for (long batch = 1; batch <= 90; batch++) {
      long firstOpen = Math.min(batch, 60) / 10 - 3 + (batch > 60 ? 9 : 0);
      KeyedState state = store.state(3);
      state.begin(batch, batch - 1);
      if (batch <= 60) {
        long window = firstOpen + random.nextInt(3);
        List<String> keys =
            random
                .ints(300, 0, 400)
                .mapToObj(i -> i % 50 == 0 ? "long".repeat(200) + i : "k" + i)
                .toList();
        keys.forEach(
            key ->
                open.computeIfAbsent(window, unused -> new TreeMap<>(order))
                    .merge(key, 1L, Long::sum));
        state.merge(window, ones(keys));
      }
      open.headMap(firstOpen)
          .forEach(
              (window, rows) -> rows.forEach((key, sum) -> expected.add(window + key + "=" + sum)));
      open.headMap(firstOpen).clear();
      state.closeWindows(
          firstOpen,
          2_000,
          (window, keys, row, cells, at) ->
              emitted.add(window + reader.read(keys, row) + "=" + cells.longs[at]));
      state.end();
      store.shrink();
      if (random.nextInt(6) == 0) {
        store.freeze();
        StateFiles snapshot = store.upload();
        store.close();
        store = open(memoryBytes, batch, List.of(snapshot));
      }
      String key = "k" + random.nextInt(400);
      Map<Long, Long> windows =
          open.keySet().stream()
              .filter(window -> open.get(window).containsKey(key))
              .collect(Collectors.toMap(w -> w, w -> open.get(w).get(key)));
      assertThat(read(store, key, firstOpen, batch)).contains(windows);
    }
    store.close();
    assertThat(emitted).hasSizeGreaterThan(2_000).isEqualTo(expected);
  }

  /** One key is a write that is put off, and many are a table file. */
  @ParameterizedTest
  @ValueSource(ints = {1, 30_000})
  void aSnapshotThatIsUploadedLateHoldsNothingOfTheBatchesSince(int count) {
    List<String> keys = IntStream.range(0, count).mapToObj(i -> "key-" + i).toList();
    StateFiles snapshot;
    try (StateStore store = open(1, 0, List.of())) {
      apply(store, 1, 0, 0, keys);
      store.freeze();
      apply(store, 2, 1, 0, keys);
      store.shrink();
      apply(store, 3, 2, 0, List.of("key-0", "later"));
      store.state(3).begin(4, 3);
      store.state(3).closeWindows(1, Long.MAX_VALUE, (window, rows, row, cells, at) -> {});
      store.state(3).end();
      store.shrink();
      snapshot = store.upload();
    }

    try (StateStore store = open(1 << 20, 1, List.of(snapshot))) {
      assertThat(read(store, "key-0", 0, 1)).contains(Map.of(0L, 1L));
      assertThat(read(store, "later", 0, 1)).contains(Map.of());
    }
  }

  @Test
  void freezingLittleStateLeavesRocksDbToTheUpload() {
    try (StateStore store = open(1 << 20, 0, List.of())) {
      apply(store, 1, 0, 0, List.of("a"));
      store.freeze();
      apply(store, 2, 1, 0, List.of("a"));

      assertThat(directory.resolve("scratch/db")).doesNotExist();
      assertThat(tables(store.upload())).hasSize(1);
    }
  }

  @Test
  void aStoreThatWasClosedUploadsNoEarlierSnapshotInPlaceOfItsLast() {
    StateStore store = open(1 << 20, 0, List.of());
    apply(store, 1, 0, 0, List.of("a"));
    store.freeze();
    store.close();

    assertThatThrownBy(store::upload).isInstanceOf(StoreClosedException.class);
  }

  @Test
  void evictedWindowsLeaveNothingInTheCacheHoweverManyAreOpen() {
    List<String> keys = IntStream.range(0, 30).mapToObj(i -> "k" + i).toList();
    try (StateStore store = open(40_000, 0, List.of())) {
      for (long window = 0; window < 500; window++) {
        apply(store, window + 1, window, window, keys);
        store.shrink();
        assertThat(store.isOverBudget()).isFalse();
      }
      assertThat(read(store, "k7", 0, 500).orElseThrow().values()).hasSize(500).containsOnly(1L);
    }
  }

  @Test
  void aClosedStoreRefusesReadersInsteadOfCrashingTheJvm() {
    StateStore store = open(1, 0, List.of());
    apply(store, 1, 0, 0, List.of("a"));
    store.shrink();
    store.close();
    assertThatThrownBy(() -> read(store, "a", 0, 1)).isInstanceOf(StoreClosedException.class);
  }
}
