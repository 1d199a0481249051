package io.millrace.scheduler.internal.query;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.PassingException;
import io.millrace.engine.internal.stage.Retry;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.Task;
import io.millrace.job.NotReadyException;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.batch.StatePartitions;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.state.internal.CommittedReads;
import io.millrace.state.internal.KeyChoice;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs queries' tasks, so that all partitions answer from the same committed batch. */
final class Inquiries {
  private static final Logger LOG = LoggerFactory.getLogger(Inquiries.class);
  private static final int ATTEMPTS = 100;

  /** How often a feed starts over, rather than have the job copy its keys for it. */
  private static final int YIELDING_ATTEMPTS = 5;

  /** How soon a waiting query notices that the job has ended. */
  private static final long LOOK_NANOS = 100_000_000;

  record Result(Question question, Sieve.Kept kept) {}

  final JobContext job;
  private final StatePartitions state;
  private final Supplier<Progress> committed;
  private final Runnable requireReady;

  Inquiries(
      JobContext job, StatePartitions state, Supplier<Progress> committed, Runnable requireReady) {
    this.job = job;
    this.state = state;
    this.committed = committed;
    this.requireReady = requireReady;
  }

  Progress committed() {
    requireReady.run();
    return committed.get();
  }

  /** Waits until a time after a start, and says whether what it waited for was committed. */
  boolean await(Wait wait, long startedNanos) {
    long patience = TimeUnit.NANOSECONDS.convert(wait.timeout());
    while (true) {
      CountDownLatch commit = job.health().commits().next();
      if (wait.isMet().test(committed())) {
        return true;
      }
      long waited = System.nanoTime() - startedNanos;
      if (waited >= patience) {
        return false;
      }
      try {
        var unused = commit.await(Math.min(patience - waited, LOOK_NANOS), TimeUnit.NANOSECONDS);
      } catch (InterruptedException e) {
        throw interrupted(e);
      }
    }
  }

  static MillraceException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new MillraceException("Interrupted while waiting to query the job.", cause);
  }

  /**
   * A store shows only the last few batches, so a query that is overtaken before all its partitions
   * are pinned tries a newer one. Once they are, it may take its time.
   */
  Result read(
      Function<Progress, Question> asked, Sieve.Maker sieves, ReadTasks.@Nullable Since since) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      Question question = asked.apply(committed());
      List<ReadTasks.Reading> readings =
          readAll(question, sieves, since, since != null && attempt < YIELDING_ATTEMPTS);
      if (isPinned(readings)) {
        return new Result(question, merge(question, sieves, readings));
      } else if (readings.stream()
          .anyMatch(each -> each.outcome() == CommittedReads.Outcome.NO_TAP)) {
        throw Feed.dropped("it fell too far behind the job, or its state was rebuilt");
      }
    }
    throw rebuilding();
  }

  NotReadyException rebuilding() {
    requireReady.run();
    return new NotReadyException(
        "Job '" + job.plan().name() + "' is restoring a partition of that state.");
  }

  private List<ReadTasks.Reading> readAll(
      Question question, Sieve.Maker sieves, ReadTasks.@Nullable Since since, boolean yields) {
    long id = Ids.next();
    List<Integer> partitions = partitionsOf(question.keys());
    var hold = new ReadTasks.Hold(id, question.batch(), question.scope(), since, yields);
    var read = new ReadTasks.Read(id, question, sieves);
    if (partitions.size() <= 1) {
      return run(partitions, new ReadTasks.HoldAndRead(hold, read));
    }
    boolean allEnded = false;
    try {
      List<ReadTasks.Reading> readings = run(partitions, hold);
      if (isPinned(readings)) {
        readings = run(partitions, read);
        allEnded = true;
      }
      return readings;
    } finally {
      if (!allEnded) {
        end(partitions, id);
      }
    }
  }

  private static boolean isPinned(List<ReadTasks.Reading> readings) {
    return readings.stream().allMatch(each -> each.outcome() == CommittedReads.Outcome.PINNED);
  }

  private static Sieve.Kept merge(
      Question question, Sieve.Maker sieves, List<ReadTasks.Reading> readings) {
    if (readings.size() == 1) {
      return requireNonNull(readings.get(0).kept());
    }
    Sieve all = sieves.make(question);
    readings.forEach(each -> all.add(requireNonNull(each.kept())));
    return all.kept();
  }

  int keyGroups() {
    return state.placement().groups();
  }

  List<Integer> partitionsOf(KeyChoice keys) {
    return keys.partitions(state.placement());
  }

  /** A pin or tap that this cannot reach ends by itself, when it is overdue or full. */
  void end(List<Integer> partitions, long id) {
    try {
      run(partitions, new ReadTasks.End(id));
    } catch (MillraceException e) {
      LOG.debug("A query could not let go of its state.", e);
    }
  }

  /**
   * In this JVM the partitions take turns on the caller's thread, which leaves the task threads to
   * the batches. On a cluster each stage has its price, so there is one.
   */
  <R> List<R> run(List<Integer> partitions, Task<R> task) {
    StageScheduler engine = job.engine();
    try {
      return engine.backend().cluster().isEmpty() || partitions.isEmpty()
          ? partitions.stream().map(partition -> engine.runOn(partition, task)).toList()
          : engine.runOn(partitions, task, Retry.NEVER);
    } catch (MillraceException e) {
      requireReady.run();
      // A task that was lost with its executor leaves a partition that the next batch rebuilds.
      throw e instanceof PassingException && engine.backend().cluster().isPresent()
          ? rebuilding()
          : e;
    }
  }
}
