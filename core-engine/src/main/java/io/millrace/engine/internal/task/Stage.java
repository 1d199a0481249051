package io.millrace.engine.internal.task;

import java.util.List;
import java.util.Optional;

/**
 * Tasks that can run side by side, because no shuffle lies between them.
 *
 * @param label what the stage is for, in the user's terms; it may be empty
 * @param task what to do for each partition
 * @param partitions the partitions to run
 * @param writes the shuffle that the tasks write, if they do
 * @param local whether the tasks need something that only the driver's machine has
 * @param owner whose resources the tasks see
 */
public record Stage<R>(
    String label,
    Task<R> task,
    List<Integer> partitions,
    Optional<Written> writes,
    Mode mode,
    boolean local,
    long owner) {

  /** A shuffle, which is complete once that many writers have stored a block for each partition. */
  public record Written(long shuffleId, int writers, int partitions) {}

  /** What may be done to running tasks. */
  public enum Mode {
    /**
     * Nothing, since they use resources that outlive them. Each runs at most once, where its
     * partition's resources are.
     */
    UNDISTURBED,
    /** They are stopped if the driver's thread is interrupted. */
    CANCELLABLE,
    /** They can be cancelled, and a slow one gets a second attempt beside it. */
    SPECULATIVE
  }

  public <S> Stage<S> with(Task<S> otherTask, List<Integer> otherPartitions) {
    return new Stage<>(label, otherTask, otherPartitions, writes, mode, local, owner);
  }
}
