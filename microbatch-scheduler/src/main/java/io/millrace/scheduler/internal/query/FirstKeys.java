package io.millrace.scheduler.internal.query;

import io.millrace.state.internal.KeyCells;
import io.millrace.state.internal.KeyChoice;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Keeps a page: the first keys that have a value, as many as fit. */
final class FirstKeys implements Sieve {
  private static final long MOST_BYTES = 16 << 20;

  private static final Comparator<KeyCells> LAST_FIRST =
      (a, b) -> Arrays.compareUnsigned(b.key(), a.key());

  private final Question question;
  private final int limit;
  private final PriorityQueue<KeyCells> keys = new PriorityQueue<>(LAST_FIRST);
  private long bytes;
  private byte @Nullable [] next;

  FirstKeys(Question question, int limit) {
    this.question = question;
    this.limit = limit;
  }

  @Override
  public void visit(KeyCells key) {
    if (question.valueOf(key).isPresent()) {
      keep(key);
    }
  }

  @Override
  public byte @Nullable [] until() {
    return next;
  }

  @Override
  public void add(Kept other) {
    byte[] end = other.next();
    if (end != null && KeyChoice.isBefore(end, next)) {
      next = end;
      while (!keys.isEmpty() && !KeyChoice.isBefore(keys.element().key(), end)) {
        bytes -= keys.remove().bytes();
      }
    }
    other.keys().forEach(this::keep);
  }

  private void keep(KeyCells key) {
    if (KeyChoice.isBefore(key.key(), next)) {
      keys.add(key);
      bytes += key.bytes();
      while (keys.size() > limit || (bytes > MOST_BYTES && keys.size() > 1)) {
        KeyCells last = keys.remove();
        bytes -= last.bytes();
        next = last.key();
      }
    }
  }

  @Override
  public Kept kept() {
    return new Kept(keys.stream().sorted(LAST_FIRST.reversed()).toList(), next);
  }
}
