package io.millrace.scheduler.internal.runtime;

import io.millrace.job.JobStatus;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What a job is struggling with just now. Any thread may use it. */
public final class Health {
  private final Map<String, String> problems = new ConcurrentHashMap<>();
  private final Pulse commits = new Pulse();
  private volatile JobStatus.@Nullable Restoring restoring = new JobStatus.Restoring(0, 0);
  private volatile boolean givingUp;

  /** Notes a problem of one part of the job, and says whether it is news. */
  public boolean report(String part, String problem) {
    return !problem.equals(problems.put(part, problem));
  }

  /** Notes that a part works, and says whether it had a problem. */
  public boolean clear(String part) {
    return problems.remove(part) != null;
  }

  public List<String> problems() {
    return problems.values().stream().sorted().toList();
  }

  /** Beats once a batch has been committed. */
  public Pulse commits() {
    return commits;
  }

  public void restoring(long replayed, long batches) {
    restoring = new JobStatus.Restoring(replayed, batches);
  }

  public void restored() {
    restoring = null;
  }

  public Optional<JobStatus.Restoring> restore() {
    return Optional.ofNullable(restoring);
  }

  /** Ends all retrying, because the job is going down. */
  public void giveUp() {
    givingUp = true;
  }

  public boolean isGivingUp() {
    return givingUp;
  }
}
