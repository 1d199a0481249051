package io.millrace.state.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.Rows;
import io.millrace.io.internal.LocalStorage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The visitor of a scan runs the writer, so that batches come between any two of its keys. */
class PinTest {
  private static final Shape<String> KEYS = Shapes.stored(String.class);
  private static final int FLAT = 0;
  private static final int ORDERED = 1;

  private record Slot(String key, int state, long at) {}

  private final Map<Slot, Long> model = new HashMap<>();
  private final Map<Long, Map<Slot, Long>> history = new HashMap<>(Map.of(0L, Map.of()));
  @TempDir private Path directory;
  private StateStore store;
  private Random random = new Random(0);
  private long batch;
  private long committed;

  private void open(long memoryBytes) {
    var config =
        StoreConfig.forPartition(
            directory.resolve("scratch"),
            new KeyGroups(4, 1),
            0,
            Map.of(FLAT, new Sums()),
            Set.of(ORDERED),
            memoryBytes);
    store = StateStore.restore(config, LocalStorage.at(directory.resolve("storage")), 0, List.of());
  }

  @AfterEach
  void close() {
    store.close();
  }

  private static long firstOpen(long batch) {
    return batch / 7;
  }

  private String anyKey() {
    return "k" + random.nextInt(400);
  }

  private static Scope scope(KeyChoice keys, long firstWindow) {
    return new Scope(List.of(FLAT, ORDERED), KEYS, keys, firstWindow, Long.MAX_VALUE);
  }

  private void runBatch() {
    committed = Math.max(committed, batch - random.nextInt(2));
    batch++;
    KeyedState flat = store.state(FLAT);
    OrderedState ordered = store.ordered(ORDERED);
    flat.begin(batch, committed);
    ordered.begin(batch, committed);
    for (int change = 0; change < 150; change++) {
      String key = anyKey();
      var encoded = new EncodedKey().set(KEYS, key);
      long window = firstOpen(batch) + random.nextInt(3);
      var rows = new Rows(1, false);
      int row = rows.append(encoded, EncodedKey.ROW);
      rows.longs[Rows.cellsOf(row)] = batch;
      flat.merge(window, rows);
      model.merge(new Slot(key, FLAT, window), batch, Long::sum);
      changeCell(ordered.shelf(encoded, EncodedKey.ROW), new Slot(key, ORDERED, random.nextInt(5)));
    }
    flat.closeWindows(firstOpen(batch), 2_000, (window, keys, row, cells, at) -> {});
    model.keySet().removeIf(slot -> slot.state == FLAT && slot.at < firstOpen(batch));
    flat.end();
    ordered.end();
    history.put(batch, Map.copyOf(model));
    if (random.nextInt(4) == 0) {
      committed = batch;
      store.shrink();
      if (random.nextInt(4) == 0) {
        store.freeze();
      }
    }
  }

  private void changeCell(Shelf shelf, Slot slot) {
    byte[] place = {(byte) slot.at};
    if (random.nextInt(3) == 0) {
      shelf.delete(place);
      model.remove(slot);
    } else {
      var value = new ByteWriter();
      value.writeLong(batch);
      shelf.put(place, value.toByteArray());
      model.put(slot, batch);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "2, 300000", "3, 64000000"})
  void aScanSeesItsBatchWhileLaterOnesChangeCloseEvictAndSnapshotTheRows(
      long seed, long memoryBytes) {
    random = new Random(seed);
    open(memoryBytes);
    for (int scan = 0; scan < 24; scan++) {
      runBatch();
      long pinned = committed;
      Set<String> some = IntStream.range(0, 60).mapToObj(i -> anyKey()).collect(Collectors.toSet());
      List<KeyChoice> choices =
          List.of(
              KeyChoice.ALL,
              KeyChoice.ALL.withPrefix("k1".getBytes(UTF_8)),
              KeyChoice.ALL.only(some.stream().map(key -> Pins.encode(KEYS, key)).toList()));
      List<Predicate<String>> chosen =
          List.of(key -> true, key -> key.startsWith("k1"), some::contains);
      store.reads().pin(1, pinned, scope(choices.get(scan % 3), firstOpen(pinned)));
      IntStream.range(0, random.nextInt(3)).forEach(unused -> runBatch());

      var expected = new HashMap<>(history.get(pinned));
      Predicate<String> wanted = chosen.get(scan % 3);
      expected.keySet().removeIf(slot -> !wanted.test(slot.key));
      assertThat(scanAmidBatches()).as("scan %d, of batch %d", scan, pinned).isEqualTo(expected);
    }
    assertThat(batch).isGreaterThan(70);
  }

  private Map<Slot, Long> scanAmidBatches() {
    var seen = new HashMap<Slot, Long>();
    var keys = new HashSet<String>();
    try (Pin pin = store.reads().pinned(1).orElseThrow()) {
      pin.forEach(
          found -> {
            String key = KEYS.readKey(new ByteReader(found.key()));
            assertThat(keys.add(key)).as("%s comes once", key).isTrue();
            for (KeyCells.Stored cell : found.cells()) {
              long at = cell.state() == FLAT ? cell.window() : cell.place()[0];
              seen.put(new Slot(key, cell.state(), at), new ByteReader(cell.value()).readLong());
            }
            if (random.nextInt(60) == 0) {
              runBatch();
            }
          });
    }
    return seen;
  }

  @Test
  void aStoreThatIsClosedInTheMiddleOfAScanEndsItInsteadOfCrashingTheJvm() {
    open(1);
    IntStream.range(0, 20).forEach(unused -> runBatch());
    store.shrink();
    store.reads().pin(1, batch, scope(KeyChoice.ALL, 0));
    runBatch();
    store.shrink();
    Pin pin = store.reads().pinned(1).orElseThrow();

    assertThatThrownBy(() -> pin.forEach(found -> store.close()))
        .isInstanceOf(StoreClosedException.class);
  }

  @Test
  void aPinThatNobodyReadsKeepsOnlySoMuchOfLaterBatches() {
    open(1 << 20);
    store.reads().pin(1, 0, scope(KeyChoice.ALL, 0));
    OrderedState state = store.ordered(ORDERED);
    for (int next = 1; next <= 900; next++) {
      state.begin(next, next - 1);
      for (int key = 0; key < 10; key++) {
        state
            .shelf(new EncodedKey().set(KEYS, "k" + key), EncodedKey.ROW)
            .put(Shelf.START, new byte[1]);
      }
      state.end();
      assertThat(state.keptBytes()).isLessThan(1 << 17);
    }

    var found = new ArrayList<KeyCells>();
    store.reads().pinned(1).orElseThrow().forEach(found::add);
    assertThat(found).isEmpty();
  }
}
