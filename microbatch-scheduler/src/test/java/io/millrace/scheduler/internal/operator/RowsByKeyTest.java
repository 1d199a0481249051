package io.millrace.scheduler.internal.operator;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyReader;
import io.millrace.engine.internal.table.Rows;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RowsByKeyTest {
  private static final Shape<String> KEYS = Shapes.stored(String.class);

  private record Arrival(long number, boolean firstSide) {}

  private static List<String> twoPairsOfKeysThatShareAHash() {
    var byHash = new HashMap<Integer, String>();
    var found = new ArrayList<String>();
    for (int i = 0; found.size() < 4; i++) {
      String key = "customer-" + i;
      String twin = byHash.put(new EncodedKey().set(KEYS, key).hash(), key);
      if (twin != null) {
        found.addAll(List.of(twin, key));
      }
    }
    return found;
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100, 5_000})
  void eachKeyComesOnceWithItsRowsInOrderEvenIfAnotherHasItsHash(int count) {
    var random = new Random(count);
    List<String> twins = twoPairsOfKeysThatShareAHash();
    List<Rows> blocks = Stream.generate(() -> new Rows(1, false)).limit(4).toList();
    var expected = new HashMap<String, List<Arrival>>();
    for (int number = 0; number < count; number++) {
      String key = random.nextBoolean() ? twins.get(random.nextInt(4)) : "k" + random.nextInt(300);
      int block = blocks.size() * number / count;
      Rows rows = blocks.get(block);
      int row = rows.append(new EncodedKey().set(KEYS, key), EncodedKey.ROW);
      rows.longs[Rows.cellsOf(row)] = number;
      expected
          .computeIfAbsent(key, unused -> new ArrayList<>())
          .add(new Arrival(number, block < 2));
    }

    assertThat(walk(new RowsByKey(blocks.subList(0, 2), blocks.subList(2, 4)))).isEqualTo(expected);
  }

  private static Map<String, List<Arrival>> walk(RowsByKey input) {
    var byKey = new HashMap<String, List<Arrival>>();
    while (input.nextKey()) {
      var arrivals = new ArrayList<Arrival>();
      assertThat(byKey.put(new KeyReader<>(KEYS).read(input.rows(), input.row()), arrivals))
          .isNull();
      do {
        arrivals.add(
            new Arrival(input.rows().longs[Rows.cellsOf(input.row())], input.isOfFirstSide()));
      } while (input.nextRow());
    }
    return byKey;
  }
}
