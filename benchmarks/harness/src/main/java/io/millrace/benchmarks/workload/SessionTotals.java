package io.millrace.benchmarks.workload;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Expects the row {@code <prefix><key>|<start> -> <count>,<sum>} exactly once for each session. */
final class SessionTotals implements Answer {
  private final byte[] prefix;
  private final long gapMillis;
  private final @Nullable Session[] latest;
  private long missing;

  private static final class Session {
    final long startMillis;
    final @Nullable Session earlier;
    long lastMillis;
    long count;
    long sum;
    boolean seen;

    Session(long startMillis, @Nullable Session earlier) {
      this.startMillis = startMillis;
      this.earlier = earlier;
    }
  }

  SessionTotals(String prefix, int keys, Duration gap) {
    this.prefix = prefix.getBytes(UTF_8);
    gapMillis = gap.toMillis();
    latest = new Session[keys];
  }

  /** Takes the events in time order. */
  void expect(int key, long timeMillis, long amount) {
    Session session = latest[key];
    if (session == null || timeMillis - session.lastMillis >= gapMillis) {
      session = new Session(timeMillis, session);
      latest[key] = session;
      missing++;
    }
    session.lastMillis = timeMillis;
    session.count++;
    session.sum += amount;
  }

  @Override
  public void accept(ByteBuffer key, ByteBuffer value) {
    Session session = sessionOf(key);
    if (session == null) {
      throw new WrongAnswerException(key, value, "is extra");
    }
    if (session.seen) {
      throw new WrongAnswerException(key, value, "is a repeat");
    }
    if (RowText.numberBefore(value, ',') != session.count
        || RowText.lastNumber(value) != session.sum) {
      throw new WrongAnswerException(key, value, "should be " + session.count + "," + session.sum);
    }
    session.seen = true;
    missing--;
  }

  @Override
  public long missing() {
    return missing;
  }

  private @Nullable Session sessionOf(ByteBuffer text) {
    long key = RowText.skip(text, prefix) ? RowText.numberBefore(text, '|') : -1;
    long startMillis = RowText.lastNumber(text);
    Session session = key >= 0 && key < latest.length ? latest[(int) key] : null;
    while (session != null && session.startMillis != startMillis) {
      session = session.earlier;
    }
    return session;
  }
}
