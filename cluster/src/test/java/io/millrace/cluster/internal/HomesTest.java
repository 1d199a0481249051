package io.millrace.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.cluster.internal.Roster.Executor;
import io.millrace.engine.internal.stage.StageScheduler;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class HomesTest {
  private static final Executor A = new Executor("a", "host", 1);
  private static final Executor B = new Executor("b", "host", 1);
  private static final Executor LARGE = new Executor("c", "host", 2);

  private final Homes homes = new Homes();

  private String placed(int partitions, Executor... live) {
    return homes.of(StageScheduler.all(partitions), List.of(live)).values().stream()
        .map(home -> home.executor().id())
        .collect(Collectors.joining());
  }

  @Test
  void partitionsAreDealtByCoresAndStayWhereTheyAre() {
    assertThat(placed(4, A, B, LARGE)).isEqualTo("cabc");
    assertThat(homes.spread(4, List.of(A, B, LARGE))).isEmpty();
    assertThat(homes.takeDisturbance()).isFalse();
  }

  @Test
  void onlyThePartitionsOfALostExecutorMove() {
    placed(4, A, B, LARGE);

    assertThat(placed(4, A, B)).isEqualTo("aabb");
    assertThat(List.of(homes.takeDisturbance(), homes.takeDisturbance()))
        .containsExactly(true, false);
  }

  @Test
  void aNewExecutorTakesItsShareAndNoMore() {
    assertThat(placed(8, A, B)).isEqualTo("abababab");

    assertThat(homes.spread(8, List.of(A, B, LARGE))).containsOnlyKeys(0, 1, 2, 3);
    assertThat(placed(8, A, B, LARGE)).isEqualTo("ccccabab");
    assertThat(homes.takeDisturbance()).isTrue();
  }

  @Test
  void aPartitionThatComesBackDoesNotFindWhatItLeft() {
    long first = homes.of(List.of(0), List.of(A)).get(0).stay();
    placed(1, B);

    assertThat(homes.of(List.of(0), List.of(A)).get(0).stay()).isNotEqualTo(first);
  }
}
