package io.millrace.benchmarks.workload;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.io.DecoderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AnswerTest {
  private final WindowTotals totals =
      new WindowTotals("c-", 3, Duration.ofHours(2), Duration.ofHours(1));
  private final RunningCounts counts = new RunningCounts(3_000);

  AnswerTest() {
    totals.expect(1, Backlog.START_MILLIS, 5);
    totals.expect(1, Backlog.START_MILLIS + 3_599_999, 7);
    totals.expect(1, Backlog.START_MILLIS + 3_600_000, 9);
    for (int index = 0; index < 2_001; index++) {
      counts.nextEvent("orders");
    }
  }

  @Test
  void windowsAreCompleteOnlyWithEveryRow() {
    give(totals, "c-1|1704067200000", "2,12");
    assertThat(totals.missing()).isOne();
    give(totals, "c-1|1704070800000", "1,9");
    assertThat(totals.missing()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      c-1|1704070800000; 1,9; is a repeat
      c-1|1704067200000; 2,13; should be 2,12
      c-1|1704067200000; 3,12; should be 2,12
      c-1|1704067200000; 2,12x; should be 2,12
      c-01|1704067200000; 2,12; is extra
      c-1|1704067200001; 2,12; is extra
      c-0|1704074400000; 2,12; is extra
      c-2|1704067200000; 0,0; is extra
      c-3|1704067200000; 2,12; is extra
      end|1704067200000; 2,12; is extra
      """)
  void wrongWindowRowIsQuotedWithItsFault(String key, String value, String fault) {
    give(totals, "c-1|1704070800000", "1,9");
    assertThatThrownBy(() -> give(totals, key, value))
        .hasMessage("The row %s -> %s %s.", key, value, fault);
  }

  @Test
  void partialResultPassesOnlyAsAnUpdateAndCompletesNothing() {
    assertThatThrownBy(() -> give(totals, "c-1|1704067200000", "1,5"))
        .hasMessageContaining("should be");
    give(totals.afterUpdates(), "c-1|1704067200000", "1,5");
    assertThat(totals.missing()).isEqualTo(2);
    assertThatThrownBy(() -> give(totals, "c-1|1704067200000", "2,5"))
        .hasMessageContaining("should be");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      c-1|119; 1,4; is a repeat
      c-1|100; 3,7; should be 2,3
      c-1|109; 1,2; is extra
      c-0|100; 2,3; is extra
      c-2|100; 2,3; is extra
      """)
  void wrongSessionRowIsQuotedWithItsFault(String key, String value, String fault) {
    var sessions = new SessionTotals("c-", 2, Duration.ofMillis(10));
    sessions.expect(1, 100, 1);
    sessions.expect(1, 109, 2);
    sessions.expect(1, 119, 4);
    give(sessions, "c-1|119", "1,4");
    assertThat(sessions.missing()).isOne();
    assertThatThrownBy(() -> give(sessions, key, value))
        .hasMessage("The row %s -> %s %s.", key, value, fault);
  }

  @Test
  void joinExpectsJustThePairsThatANestedLoopFindsInItsInput() throws IOException {
    var backlog = new OrdersAndPayments(1_001);
    Answer answer = backlog.answer();
    List<Order> orders = decoded(backlog, "orders");
    for (Order payment : decoded(backlog, "payments")) {
      for (Order order : orders) {
        if (order.key().equals(payment.key())) {
          long delayMillis = payment.timeMillis() - order.timeMillis();
          String key = order.key() + "|" + payment.timeMillis();
          String value = order.cents() + "," + payment.cents();
          boolean inTime = delayMillis >= 0 && delayMillis <= 600_000;
          if (inTime) {
            assertThatThrownBy(() -> give(answer, key, value + "0"))
                .hasMessageContaining("should be");
            give(answer, key, value);
          }
          assertThatThrownBy(() -> give(answer, key, value))
              .hasMessageContaining(inTime ? "is a repeat" : "is extra");
        }
      }
    }
    assertThat(backlog.answer().missing()).isBetween(350L, 450L);
    assertThat(answer.missing()).isZero();
  }

  @Test
  void countCoversTheEventsThatItSkipped() {
    give(counts, "customer-0", "3");
    assertThat(counts.missing()).isEqualTo(2_997);
    assertThat(counts.coveredAtNanos(0)).isNotZero().isEqualTo(counts.coveredAtNanos(2_000));
  }

  @ParameterizedTest
  @CsvSource({
    "customer-1,1,should count more than 1",
    "customer-1,3,than were sent",
    "customer-1000,1,is extra"
  })
  void repeatedOrInventedCountIsWrong(String key, String value, String fault) {
    give(counts, "customer-1", "1");
    assertThatThrownBy(() -> give(counts, key, value)).hasMessageContaining(fault);
  }

  private static List<Order> decoded(Backlog backlog, String topic) throws IOException {
    var events = new ArrayList<Order>();
    for (int index = 0; index < backlog.size(); index++) {
      var record = backlog.event(backlog.workload().inputs(), index);
      if (record.topic().equals(topic)) {
        var avro = DecoderFactory.get().binaryDecoder(record.value(), null);
        events.add(new Order(avro.readString(), avro.readLong(), avro.readLong()));
      }
    }
    return events;
  }

  private static void give(Answer answer, String key, String value) {
    answer.accept(UTF_8.encode(key), UTF_8.encode(value));
  }
}
