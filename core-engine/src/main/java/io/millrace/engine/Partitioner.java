package io.millrace.engine;

import io.millrace.engine.internal.wide.Placement;
import io.millrace.function.Mapper;
import io.millrace.internal.Facade;
import io.millrace.internal.Facades;
import io.millrace.internal.Unchecked;
import org.jspecify.annotations.Nullable;

/**
 * Says which partition each key belongs in. Datasets with equal partitioners are joined with no
 * shuffle. One by range comes from {@link KeyedDataset#repartitionByRange} or a sort, and can be
 * given to other datasets. It is immutable.
 */
@SuppressWarnings("UnusedTypeParameter") // It ties a partitioner to datasets of its key type.
public final class Partitioner<K> extends Facade<Placement> {
  private static final long serialVersionUID = 1;

  Partitioner(Placement placement) {
    super(placement);
  }

  /** Places keys by a hash of their encoded bytes, which is the same in every JVM. */
  public static <K> Partitioner<K> hash(int partitions) {
    Dataset.requirePartitions(partitions);
    return new Partitioner<>(new Placement.Hashed(partitions));
  }

  /**
   * Places keys by a function that gives 0 up to {@code partitions}. Two are equal if they have the
   * same function object.
   */
  public static <K> Partitioner<K> custom(int partitions, Mapper<? super K, Integer> partitionOf) {
    Dataset.requirePartitions(partitions);
    return new Partitioner<>(new Placement.Custom(partitions, Unchecked.cast(partitionOf)));
  }

  public int partitions() {
    return Facades.open(this).partitions();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Partitioner<?> that && Facades.open(this).equals(Facades.open(that));
  }

  @Override
  public int hashCode() {
    return Facades.open(this).hashCode();
  }

  @Override
  public String toString() {
    return Facades.open(this).toString();
  }
}
