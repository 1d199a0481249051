package io.millrace.runner.internal.dashboard;

import static io.millrace.runner.internal.metrics.Statuses.metrics;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.connector.Lag;
import io.millrace.job.JobMetrics.BatchPhase;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class HistoryTest {
  private static final long SECOND = 1_000_000_000;

  private final History history = new History();

  @Test
  void ratesAreWhatChangedOverTheTimeThatPassed() {
    history.add(1_000, SECOND, metrics(10, 500, Lag.records(9)));
    history.add(3_000, 3 * SECOND, metrics(60, 1_100, Lag.records(7)));

    assertThat(history.pointsAfter(0))
        .containsExactly(
            new History.Point(
                1, 3_000, 300, 0, Optional.of(7L), Optional.empty(), Map.of(BatchPhase.READ, 2.0)));
    assertThat(history.paces()).containsExactly(new History.Pace(0, 300, 2, 0.05));
  }

  @Test
  void onlyTheNewestPointsAreKeptAndAQuietSecondHasNoBatchTime() {
    for (int second = 0; second <= 700; second++) {
      history.add(second, second * SECOND, metrics(1, 1, Lag.records(0)));
    }

    assertThat(history.pointsAfter(0))
        .hasSize(600)
        .allMatch(point -> point.batchMillis().isEmpty());
    assertThat(history.pointsAfter(698))
        .extracting(History.Point::serial)
        .containsExactly(699L, 700L);
  }
}
