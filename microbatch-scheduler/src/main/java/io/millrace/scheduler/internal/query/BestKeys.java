package io.millrace.scheduler.internal.query;

import io.millrace.function.Mapper;
import io.millrace.internal.Unchecked;
import io.millrace.job.QueryException;
import io.millrace.state.internal.KeyCells;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Keeps the keys whose values rank highest, or lowest. */
final class BestKeys implements Sieve {
  private record Ranked(Object rank, KeyCells stored) {}

  private final Question question;
  private final int limit;
  private final Mapper<Object, ?> ranking;
  private final Comparator<Ranked> bestFirst;
  private final PriorityQueue<Ranked> worstFirst;
  private long bytes;

  BestKeys(Question question, int limit, Mapper<Object, ?> ranking, boolean highest) {
    this.question = question;
    this.limit = limit;
    this.ranking = ranking;
    Comparator<Ranked> rising = (a, b) -> compare(a.rank, b.rank);
    bestFirst =
        (highest ? rising.reversed() : rising)
            .thenComparing(ranked -> ranked.stored.key(), Arrays::compareUnsigned);
    worstFirst = new PriorityQueue<>(bestFirst.reversed());
  }

  static boolean isRank(@Nullable Object rank) {
    return rank != null && !rank.equals(Double.NaN) && !rank.equals(Float.NaN);
  }

  static int compare(Object one, Object other) {
    try {
      return Unchecked.<Comparable<Object>>cast(one).compareTo(other);
    } catch (ClassCastException e) {
      throw new QueryException(
          QueryException.Kind.INVALID,
          "A "
              + one.getClass().getSimpleName()
              + " cannot be ranked against a "
              + other.getClass().getSimpleName()
              + ".");
    }
  }

  @Override
  public void visit(KeyCells key) {
    question
        .valueOf(key)
        .map(ranking::apply)
        .filter(BestKeys::isRank)
        .ifPresent(rank -> keep(new Ranked(rank, key)));
  }

  private void keep(Ranked ranked) {
    if (worstFirst.size() == limit) {
      if (bestFirst.compare(ranked, worstFirst.element()) > 0) {
        return;
      }
      bytes -= worstFirst.remove().stored.bytes();
    }
    worstFirst.add(ranked);
    bytes += ranked.stored.bytes();
    Sieve.requireRoom(bytes);
  }

  @Override
  public Kept kept() {
    return new Kept(worstFirst.stream().sorted(bestFirst).map(Ranked::stored).toList(), null);
  }
}
