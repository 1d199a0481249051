package io.millrace.runner.internal.progress;

import static io.millrace.runner.internal.metrics.Statuses.metrics;
import static io.millrace.runner.internal.metrics.Statuses.restoring;
import static io.millrace.runner.internal.metrics.Statuses.running;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.connector.Lag;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;

class ProgressTest {
  private final ProgressText text = new ProgressText();

  @Test
  void aRestoreShowsItsBatches() {
    assertThat(text.at(ofSeconds(0), restoring(0, 0))).contains("Restoring the snapshot...");
    assertThat(text.at(ofSeconds(1), restoring(500, 2_000)))
        .contains("Restoring [####------------] 25% 500 of 2,000 batches");
  }

  @Test
  void aCatchUpShowsItsPaceAndWhatIsLeftAndThenEnds() {
    assertThat(text.at(ofSeconds(1), running(metrics(1, 0, Lag.records(10_000)))))
        .contains("Catching up [----------------] 0% 0 records");
    assertThat(text.at(ofSeconds(3), running(metrics(2, 4_000, Lag.records(6_000)))))
        .contains("Catching up [######----------] 40% 4,000 records, 2,000/s, 3 s left");
    assertThat(text.at(ofSeconds(6), running(metrics(3, 10_000, Lag.records(0))))).isEmpty();
  }

  @Test
  void filesAreMeasuredInBytes() {
    text.at(ofSeconds(0), running(metrics(0, 0, Lag.bytes(1_000))));

    assertThat(text.at(ofSeconds(60), running(metrics(1, 120, Lag.bytes(750)))))
        .contains("Catching up [####------------] 25% 120 records, 2/s, 3 min left");
  }

  @Test
  void theLineGivesWayToOtherOutputAndNeverCutsIntoIt() {
    var screen = new ByteArrayOutputStream();
    var terminal = new PrintStream(screen, true, UTF_8);
    var line = new BottomLine(terminal);
    var log = new PrintStream(line.above(terminal), true, UTF_8);

    line.show("one");
    log.print("half");
    line.show("two");
    log.print(" a line\n");
    line.show("three");
    line.erase();

    assertThat(screen.toString(UTF_8).replace("\r\033[K", "|").replaceAll("\033\\[\\?7[lh]", ""))
        .isEqualTo("|one|half a line\n|three|");
  }
}
