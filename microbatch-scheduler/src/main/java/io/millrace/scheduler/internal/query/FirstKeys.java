package io.millrace.scheduler.internal.query;

import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.state.internal.KeyCells;
import io.millrace.state.internal.KeyChoice;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a page: the first keys that have a value, as many as fit.
 *
 * <p>A hash spreads a page evenly over the key groups, so no group is read much beyond its share,
 * and the first one already tells the others about where to stop. In the very rare case that a
 * group has more of the page than that, the page ends there.
 */
final class FirstKeys implements Sieve {
  private static final long PAGE_BYTES = 16 << 20;
  private static final int SPARE_DEVIATIONS = 6;

  private static final Comparator<KeyCells> LAST_FIRST =
      (a, b) -> Arrays.compareUnsigned(b.key(), a.key());

  private final Question question;
  private final int limit;
  private final KeyGroups groups;
  private final int mostPerGroup;
  private final int[] seenPerGroup;
  private final EncodedKey hashed = new EncodedKey();
  private final PriorityQueue<KeyCells> keys = new PriorityQueue<>(LAST_FIRST);
  private long bytes;
  private byte @Nullable [] next;

  FirstKeys(Question question, int limit, int keyGroups) {
    this.question = question;
    this.limit = limit;
    groups = new KeyGroups(question.keys().listed() == null ? keyGroups : 1, 1);
    seenPerGroup = new int[groups.groups()];
    double share = (double) limit / groups.groups();
    mostPerGroup = (int) (share + SPARE_DEVIATIONS * (Math.sqrt(share) + 2));
  }

  @Override
  public void visit(KeyCells key) {
    if (question.valueOf(key).isEmpty()) {
      return;
    }
    int group = groups.groupOf(hashed.set(key.key(), 0, key.key().length).hash());
    if (++seenPerGroup[group] > mostPerGroup) {
      endAt(key.key());
    } else {
      keep(key);
    }
  }

  @Override
  public byte @Nullable [] until() {
    return next;
  }

  @Override
  public void add(Kept other) {
    endAt(other.next());
    other.keys().forEach(this::keep);
  }

  private void endAt(byte @Nullable [] end) {
    if (end != null && KeyChoice.isBefore(end, next)) {
      next = end;
      while (!keys.isEmpty() && !KeyChoice.isBefore(keys.element().key(), end)) {
        bytes -= keys.remove().bytes();
      }
    }
  }

  private void keep(KeyCells key) {
    if (KeyChoice.isBefore(key.key(), next)) {
      keys.add(key);
      bytes += key.bytes();
      while (keys.size() > limit || (bytes > PAGE_BYTES && keys.size() > 1)) {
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
