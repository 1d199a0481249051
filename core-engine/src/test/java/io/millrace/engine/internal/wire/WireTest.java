package io.millrace.engine.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.millrace.function.BiMapper;
import io.millrace.function.Mapper;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class WireTest {
  private record Plain(String name, Optional<Plain> next, Collection<Integer> view) {}

  private static <T> T copyOf(T value) {
    return Wire.decode(Wire.encode(value));
  }

  @Test
  void recordsOptionalsAndViewsNeedNotBeSerializable() {
    var value =
        new Plain(
            "a",
            Optional.of(new Plain("b", Optional.empty(), new HashMap<>(Map.of(1, 2)).keySet())),
            new ArrayList<>(List.of(1, 2, 3)).subList(1, 3));

    assertThat(copyOf(value)).isEqualTo(value).isNotSameAs(value);
  }

  @Test
  void referencesToOneMethodKeepTheirOwnTypesHoweverOftenTheyAreSent() {
    BiMapper<Long, Integer, Long> add = Long::sum;
    BiMapper<Long, Long, Long> merge = Long::sum;
    Mapper<String, Integer> ofText = Object::hashCode;
    Mapper<Long, Integer> ofNumber = Object::hashCode;

    assertThat(copyOf(copyOf(add)).apply(1L, 2)).isEqualTo(3);
    assertThat(copyOf(copyOf(merge)).apply(1L, 1L << 40)).isEqualTo(1 + (1L << 40));
    assertThat(copyOf(ofText).apply("a")).isEqualTo(97);
    assertThat(copyOf(ofNumber).apply(7L)).isEqualTo(7);
  }

  @Test
  void whatCannotBeSentIsNamedWithItsPartOfTheProgram() {
    assertThatThrownBy(
            () -> Wire.requireSendable(List.of(Optional.of(new Object())), "map at Job.java:7"))
        .hasMessageStartingWith(
            "Cannot send map at Job.java:7 to the cluster: it holds a java.lang.Object, which is not Serializable.");
  }

  @Test
  void aViewKeepsItsIdeaOfSameKeysOrIsRefused() {
    var names = new TreeMap<String, Integer>(String.CASE_INSENSITIVE_ORDER);
    names.put("Tea", 1);

    assertThat(copyOf(names.navigableKeySet()).contains("TEA")).isTrue();
    assertThatThrownBy(() -> copyOf(new IdentityHashMap<>(names).keySet()))
        .hasMessageContaining("IdentityHashMap");
  }
}
