package io.millrace.benchmarks.workload;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.time.Duration;

/**
 * Expects the row {@code <prefix><key>|<window start> -> <count>,<sum>} exactly once for each key
 * and window that has an event.
 */
final class WindowTotals implements Answer {
  private static final long SEEN = -1;

  private final byte[] prefix;
  private final int keys;
  private final int windows;
  private final long windowMillis;
  // Each count is beside its sum, so that a row costs one cache miss.
  private final long[] totals;
  private long missing;
  private boolean takesUpdates;

  WindowTotals(String prefix, int keys, Duration span, Duration window) {
    this.prefix = prefix.getBytes(UTF_8);
    this.keys = keys;
    windows = Math.toIntExact(span.dividedBy(window));
    windowMillis = window.toMillis();
    totals = new long[2 * keys * windows];
  }

  void expect(int key, long timeMillis, long amount) {
    int slot = slot(key, (timeMillis - Backlog.START_MILLIS) / windowMillis);
    if (totals[slot]++ == 0) {
      missing++;
    }
    totals[slot + 1] += amount;
  }

  /** Lets rows pass that count fewer events than their window has, until the right one is seen. */
  WindowTotals afterUpdates() {
    takesUpdates = true;
    return this;
  }

  @Override
  public void accept(ByteBuffer key, ByteBuffer value) {
    int slot = slotOf(key);
    if (slot < 0 || totals[slot] == 0) {
      throw new WrongAnswerException(key, value, "is extra");
    }
    if (totals[slot] == SEEN) {
      throw new WrongAnswerException(key, value, "is a repeat");
    }
    long count = RowText.numberBefore(value, ',');
    if (takesUpdates && count > 0 && count < totals[slot]) {
      return;
    }
    if (count != totals[slot] || RowText.lastNumber(value) != totals[slot + 1]) {
      throw new WrongAnswerException(
          key, value, "should be " + totals[slot] + "," + totals[slot + 1]);
    }
    totals[slot] = SEEN;
    missing--;
  }

  @Override
  public long missing() {
    return missing;
  }

  private int slotOf(ByteBuffer text) {
    long key = RowText.skip(text, prefix) ? RowText.numberBefore(text, '|') : -1;
    long offsetMillis = RowText.lastNumber(text) - Backlog.START_MILLIS;
    long window = offsetMillis / windowMillis;
    boolean known =
        key >= 0
            && key < keys
            && offsetMillis >= 0
            && offsetMillis % windowMillis == 0
            && window < windows;
    return known ? slot(key, window) : -1;
  }

  private int slot(long key, long window) {
    return (int) (2 * (key * windows + window));
  }
}
