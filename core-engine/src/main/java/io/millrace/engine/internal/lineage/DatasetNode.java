package io.millrace.engine.internal.lineage;

import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.cache.Level;
import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.internal.Iterators;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One dataset in a lineage. It stands between an operator and those that read it: it serves and
 * fills the cache, keeps the operator's additions to accumulators apart so that each partition's
 * count once, and notices cancellation.
 */
public final class DatasetNode<T> implements IterableNode<T> {
  private static final long serialVersionUID = 1;

  /** How partitions are kept. The name is the level's as users know it. */
  public record Keeping<T>(String name, Level level, Shape<T> shape) implements Serializable {}

  private final long id;
  private final String label;
  private final int partitions;
  private volatile IterableNode<T> operator;
  private volatile int depth;
  private volatile @Nullable Keeping<T> keeping;

  public DatasetNode(String label, IterableNode<T> operator) {
    this(Ids.next(), label, operator);
  }

  private DatasetNode(long id, String label, IterableNode<T> operator) {
    this.id = id;
    this.label = label;
    this.operator = operator;
    partitions = operator.partitions();
    depth = operator.depth();
  }

  public long id() {
    return id;
  }

  public String label() {
    return label;
  }

  public IterableNode<T> operator() {
    return operator;
  }

  public Optional<Keeping<T>> keeping() {
    return Optional.ofNullable(keeping);
  }

  public void keep(@Nullable Keeping<T> how) {
    keeping = how;
  }

  /** Returns this dataset as it is now, which a later {@link #computeWith} leaves alone. */
  public DatasetNode<T> asItIs() {
    var copy = new DatasetNode<>(id, label, operator);
    copy.keeping = keeping;
    return copy;
  }

  /** Says whether the next job must write the dataset's checkpoint, even if it is cached. */
  public boolean awaitsCheckpoint() {
    return operator instanceof PendingCheckpoint<T>;
  }

  public boolean isCheckpointed() {
    return operator instanceof CheckpointNode<T>;
  }

  /** Replaces the operator with one that gives the same elements. */
  public void computeWith(IterableNode<T> other) {
    operator = other;
    depth = other.depth();
  }

  @Override
  public int partitions() {
    return partitions;
  }

  @Override
  public List<Dependency> dependencies() {
    return operator.dependencies();
  }

  @Override
  public boolean isLocal() {
    return operator.isLocal();
  }

  @Override
  public int depth() {
    return depth;
  }

  @Override
  public void compute(int partition, TaskContext context, Consumer<? super T> out) {
    new PartitionPass<>(this, partition, context).push(out);
  }

  @Override
  public Iterator<T> iterator(int partition, TaskContext context) {
    return Iterators.untilNull(new PartitionPass<>(this, partition, context)::pull);
  }
}
