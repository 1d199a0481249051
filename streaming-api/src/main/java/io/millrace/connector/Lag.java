package io.millrace.connector;

import java.io.Serializable;

/** About how much of a partition is still unread. It is only shown, and decides nothing. */
public record Lag(long amount, Unit unit) implements Serializable {
  /** What a source can count without reading it. */
  public enum Unit {
    RECORDS,
    BYTES
  }

  /** An end that was looked up before the last read can lie behind it, which is no lag. */
  public Lag {
    amount = Math.max(0, amount);
  }

  public static Lag records(long count) {
    return new Lag(count, Unit.RECORDS);
  }

  public static Lag bytes(long count) {
    return new Lag(count, Unit.BYTES);
  }
}
