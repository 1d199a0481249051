package io.millrace.job;

import io.millrace.function.Mapper;
import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Optional;

/**
 * Reads one state while its job runs. Every answer comes from one committed batch, and names it.
 *
 * <p>A query is immutable, and any thread may use it. The methods that return a query narrow it,
 * and hold for every answer of the narrowed one. Keys are ordered as their encoded bytes are:
 * numbers and times by value, texts by code point, and records component by component.
 *
 * <p>Asking throws a {@link NotReadyException} while the state is being restored and once the job
 * has ended. Every other refusal is a {@link QueryException}.
 *
 * <p>Only Millrace implements it, and may add methods.
 */
public interface StateQuery<K, V> {
  /** The most keys in a page, and in {@link #only}. */
  int MAX_PAGE = 10_000;

  /** The most keys in {@link #top} and {@link #bottom}. */
  int MAX_TOP = 1_000;

  /** Returns the state's name. */
  String name();

  /** Returns the type that keys have, for tools that parse them. */
  Type keyType();

  /**
   * Describes the state's windows, if it has any: {@code PT1H}, {@code PT1H every PT5M}, {@code
   * DAYS in UTC} and so on.
   */
  Optional<String> window();

  /** Narrows to some keys. */
  StateQuery<K, V> only(Collection<? extends K> keys);

  /**
   * Narrows to the text keys that start with one text, or to the record keys whose first components
   * equal some values.
   */
  StateQuery<K, V> withPrefix(Object... start);

  /** Narrows to a key and those after it. */
  StateQuery<K, V> from(K first);

  /** Narrows to the keys before one. */
  StateQuery<K, V> until(K end);

  /**
   * Narrows to the windows that start at or after {@code from} and before {@code until}. A key that
   * has none of them is absent.
   */
  StateQuery<K, V> windowsStarting(Instant from, Instant until);

  /** Makes each answer wait until a batch has been committed. */
  StateQuery<K, V> afterBatch(long batch, Duration timeout);

  /**
   * Makes each answer wait until it includes the records that an ingest source has acknowledged
   * with a position.
   */
  StateQuery<K, V> afterIngest(String source, long position, Duration timeout);

  /** Looks up one key. */
  Answer<V> get(K key);

  /** Looks up several keys, and returns those that are present in key order. */
  default Page<K, V> getAll(Collection<? extends K> keys) {
    return only(keys).page(MAX_PAGE);
  }

  /**
   * Returns the first keys in order. A page may end early, so only its cursor tells if more follow.
   */
  Page<K, V> page(int limit);

  /**
   * Returns the keys that follow an earlier page, from the batch that is committed by now. Over all
   * pages no key comes twice, and none is missed that is present all the while.
   */
  Page<K, V> page(int limit, String cursor);

  /**
   * Returns the keys whose values rank highest, the highest first. Ties go by key, and a value
   * whose rank is null or NaN is left out.
   */
  <C extends Comparable<? super C>> Page<K, V> top(int limit, Mapper<? super V, C> rank);

  /** Is {@link #top} for the values that rank lowest, the lowest first. */
  <C extends Comparable<? super C>> Page<K, V> bottom(int limit, Mapper<? super V, C> rank);

  /** Starts following the changes from now on. The feed must be closed. */
  ChangeFeed<K, V> changes();
}
