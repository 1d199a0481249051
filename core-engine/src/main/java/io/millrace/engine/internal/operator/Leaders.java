package io.millrace.engine.internal.operator;

import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.Step;
import io.millrace.function.Mapper;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The elements with the greatest keys so far. */
@SuppressWarnings("serial") // It travels as a copy.
public final class Leaders<T, K> implements Serializable {
  @SuppressWarnings("ArrayRecordComponent") // It is sorted, and never compared.
  private record Ranked<T>(byte[] key, long arrival, T element) {}

  private static final Comparator<Ranked<?>> WORST_FIRST =
      Comparator.<Ranked<?>, byte[]>comparing(Ranked::key, Arrays::compareUnsigned)
          .thenComparingLong(each -> -each.arrival);

  private final int count;
  private final Mapper<? super T, K> key;
  private final Shape<K> keys;
  private final String site;
  private final PriorityQueue<Ranked<T>> kept = new PriorityQueue<>(WORST_FIRST);
  private final ByteWriter encoded = new ByteWriter();
  private long arrivals;

  public Leaders(int count, Mapper<? super T, K> key, Shape<K> keys, String site) {
    this.count = count;
    this.key = key;
    this.keys = keys;
    this.site = site;
  }

  public Leaders<T, K> add(T element) {
    encoded.clear();
    keys.writeKey(Step.present(key.apply(element), site), encoded);
    return offer(element);
  }

  /** Keeps an element, whose key has been encoded, if it is among the best. */
  private Leaders<T, K> offer(T element) {
    if (kept.size() == count) {
      byte[] worst = kept.element().key;
      if (Arrays.compareUnsigned(encoded.array(), 0, encoded.size(), worst, 0, worst.length) <= 0) {
        return this;
      }
      kept.remove();
    }
    kept.add(new Ranked<>(encoded.toByteArray(), arrivals++, element));
    return this;
  }

  public Leaders<T, K> addAll(Leaders<T, K> later) {
    return addAll(later.bestFirst());
  }

  private Leaders<T, K> addAll(List<Ranked<T>> later) {
    for (Ranked<T> each : later) {
      encoded.clear();
      encoded.write(each.key, 0, each.key.length);
      offer(each.element);
    }
    return this;
  }

  List<T> best() {
    return bestFirst().stream().map(Ranked::element).toList();
  }

  private List<Ranked<T>> bestFirst() {
    return kept.stream().sorted(WORST_FIRST.reversed()).toList();
  }

  private Object writeReplace() {
    return new Copy<>(count, key, keys, site, bestFirst());
  }

  private record Copy<T, K>(
      int count, Mapper<? super T, K> key, Shape<K> keys, String site, List<Ranked<T>> best)
      implements Serializable {
    private Object readResolve() {
      return new Leaders<T, K>(count, key, keys, site).addAll(best);
    }
  }
}
