package io.millrace.scheduler.internal.query;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.PassingException;
import io.millrace.engine.internal.stage.Retry;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.Task;
import io.millrace.job.NotReadyException;
import io.millrace.job.QueryException;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.batch.StatePartitions;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.state.internal.KeyChoice;
import io.millrace.state.internal.Pin;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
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
   * are pinned tries a newer one. Once they are, it has as long as a pin lasts.
   */
  Result read(
      Function<Progress, Question> asked, Sieve.Maker sieves, ReadTasks.@Nullable Since since) {
    long started = job.ticker().elapsedMillis();
    boolean inTurns = !job.sizing().clustered();
    for (int attempt = 1; ; attempt++) {
      Question question = asked.apply(committed());
      boolean yields = since != null && attempt <= YIELDING_ATTEMPTS;
      var hold = new ReadTasks.Hold(Ids.next(), question.batch(), question.scope(), since, yields);
      ReadTasks.Reading reading = readAll(question, sieves, hold, inTurns);
      switch (reading.outcome()) {
        case DONE -> {
          return new Result(question, requireNonNull(reading.kept()));
        }
        case WITHHELD -> inTurns = true;
        case NOT_SHOWN -> requireWorthRepeating(question, attempt, started);
        case NO_TAP ->
            throw Feed.dropped("it fell too far behind the job, or its state was rebuilt");
      }
    }
  }

  private void requireWorthRepeating(Question question, int attempts, long startedMillis) {
    boolean overtaken = committed().batch() > question.batch();
    if (job.ticker().elapsedMillis() - startedMillis >= Pin.LONGEST.toMillis()) {
      throw new QueryException(
          QueryException.Kind.TIMED_OUT,
          "The query took longer than "
              + Pin.LONGEST.toMinutes()
              + " minutes. Ask for fewer keys.");
    } else if (attempts >= ATTEMPTS || (!overtaken && reached(question) < question.batch())) {
      throw rebuilding(reached(question));
    }
  }

  /** Returns the batch of the question's partition that is furthest behind. */
  private long reached(Question question) {
    return Collections.min(
        run(partitionsOf(question.keys()), new ReadTasks.Reached(Ids.next(), question.scope())));
  }

  NotReadyException rebuilding(long reached) {
    long wanted = committed().batch();
    return new NotReadyException(
        "Job '"
            + job.plan().name()
            + "' is restoring a partition of that state: "
            + (reached == 0
                ? "it has yet to replay a batch."
                : "it is at batch " + Math.min(reached, wanted) + " of " + wanted + "."),
        Math.min(reached, wanted));
  }

  private ReadTasks.Reading readAll(
      Question question, Sieve.Maker sieves, ReadTasks.Hold hold, boolean inTurns) {
    List<Integer> partitions = partitionsOf(question.keys());
    var read = new ReadTasks.Read(hold.id(), question, sieves, ReadTasks.Read.ANY_SIZE);
    if (partitions.size() == 1) {
      return run(partitions, new ReadTasks.HoldAndRead(hold, read)).get(0);
    }
    boolean allEnded = false;
    try {
      ReadTasks.Reading reading =
          worstOf(run(partitions, hold)).orElseGet(() -> gather(partitions, read, inTurns));
      allEnded = reading.outcome() == ReadTasks.Outcome.DONE;
      return reading;
    } finally {
      if (!allEnded) {
        end(partitions, hold.id());
      }
    }
  }

  /**
   * Reads pinned partitions, and holds at most one answer's worth of what they send beside the
   * merged answer: either each is merged before the next is read, or each may send only its share.
   */
  private ReadTasks.Reading gather(List<Integer> partitions, ReadTasks.Read read, boolean inTurns) {
    Sieve all = read.sieves().make(read.question());
    List<List<Integer>> turns =
        inTurns ? partitions.stream().map(List::of).toList() : List.of(partitions);
    for (List<Integer> turn : turns) {
      List<ReadTasks.Reading> readings = run(turn, read.sharedBy(turn.size()));
      Optional<ReadTasks.Reading> failed = worstOf(readings);
      if (failed.isPresent()) {
        return failed.get();
      }
      readings.forEach(each -> all.add(requireNonNull(each.kept())));
    }
    return new ReadTasks.Reading(ReadTasks.Outcome.DONE, all.kept());
  }

  /** Returns nothing if all are done. */
  private static Optional<ReadTasks.Reading> worstOf(List<ReadTasks.Reading> readings) {
    return readings.stream()
        .filter(each -> each.outcome() != ReadTasks.Outcome.DONE)
        .max(Comparator.comparing(ReadTasks.Reading::outcome));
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
          ? rebuilding(0)
          : e;
    }
  }
}
