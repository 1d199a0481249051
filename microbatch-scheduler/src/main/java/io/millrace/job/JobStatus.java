package io.millrace.job;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A job at one moment.
 *
 * <p>Millrace makes it and the records in it, and may add components to any of them.
 *
 * @param ready whether it runs and its results move on; a table that cannot be refreshed or a
 *     checkpoint that cannot be uploaded is among the problems, but does not change this
 * @param batch the last committed batch, which the watermarks and counters belong to
 * @param checkpointBatch the batch of the newest published snapshot
 * @param lineageDepth how many batches a recovery would replay now
 * @param watermarks by source, for those that have one; {@link Instant#MAX} once drained
 * @param counters the pipeline's own, and Millrace's: {@code read:SOURCE}, {@code bad:SOURCE},
 *     {@code future:SOURCE}, {@code lost:SOURCE}, {@code late:STATE}, {@code duplicate:STATE},
 *     {@code unfired:STATE}, {@code unmatched:TABLE}, {@code repeated:TABLE} and {@code
 *     written:SINK}; those still at zero are left out
 * @param restoring how far a restore has come, while one is under way
 * @param problems the faults that the job is waiting out, or the one that ended it
 */
public record JobStatus(
    String job,
    Phase phase,
    boolean ready,
    long batch,
    long checkpointBatch,
    long lineageDepth,
    Map<String, Instant> watermarks,
    Map<String, Long> counters,
    Optional<Restoring> restoring,
    List<String> problems,
    JobMetrics metrics) {

  /** Where a job is in its life. */
  public enum Phase {
    RESTORING,
    RUNNING,
    STOPPED,
    FAILED
  }

  /** How many of the logged batches since the snapshot have been replayed. */
  public record Restoring(long replayed, long batches) {}
}
