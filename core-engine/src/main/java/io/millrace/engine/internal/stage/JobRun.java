package io.millrace.engine.internal.stage;

import io.millrace.MillraceException;
import io.millrace.PassingException;
import io.millrace.engine.internal.lineage.Boundary;
import io.millrace.engine.internal.lineage.DatasetNode;
import io.millrace.engine.internal.lineage.Gather;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.lineage.Shuffle;
import io.millrace.engine.internal.tally.Receipt;
import io.millrace.engine.internal.tally.Tallies;
import io.millrace.engine.internal.task.Attempts;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.DeepTask;
import io.millrace.engine.internal.task.Figures;
import io.millrace.engine.internal.task.LostBlockException;
import io.millrace.engine.internal.task.Outcome;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.Task;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One job. It keeps a stack of the stages that it still needs, so a lineage of any length is walked
 * without recursion.
 */
final class JobRun {
  /** How often one partition may find the same input lost before that counts as a failure. */
  private static final int MOST_LOSSES = 4;

  private final StageScheduler scheduler;
  private final Backend backend;
  private final Policy policy;
  private final Tallies tallies;
  private final long earlierCancellations;
  private final Deque<Pending<?>> needed = new ArrayDeque<>();
  private final Set<Long> met = new HashSet<>();

  JobRun(StageScheduler scheduler, Policy policy, Tallies tallies) {
    this.scheduler = scheduler;
    this.policy = policy;
    this.tallies = tallies;
    backend = scheduler.backend();
    earlierCancellations = scheduler.cancellations.get();
  }

  <R> List<R> results(Node<?> node, List<Integer> partitions, Task<R> task) {
    var last = new Pending<>(null, node, partitions, task, unused -> {});
    runAll(last);
    return last.values();
  }

  void complete(Boundary boundary) {
    if (!isComplete(boundary)) {
      runAll(pending(boundary));
    }
  }

  private void runAll(Pending<?> last) {
    needed.push(last);
    while (!needed.isEmpty()) {
      Pending<?> stage = needed.getFirst();
      Inputs inputs = Inputs.of(stage.node, this::isCached);
      Optional<Boundary> missing = firstMissing(inputs.boundaries());
      if (missing.isPresent()) {
        requireRepeatable(missing.get());
        needed.push(pending(missing.get()));
      } else if (stage.attempt(inputs.local())) {
        needed.pop();
      }
    }
  }

  private Optional<Boundary> firstMissing(List<Boundary> inputs) {
    for (Boundary input : inputs) {
      boolean isNew = met.add(input.id());
      if (!isComplete(input)) {
        return Optional.of(input);
      } else if (isNew) {
        report(new StageSummary(input.label(), true, new TreeMap<>(), 0, 0));
      }
    }
    return Optional.empty();
  }

  /** Only the job that asks for such a shuffle by name can have put its parent back as it was. */
  private void requireRepeatable(Boundary input) {
    if (input instanceof Shuffle<?> shuffle
        && !shuffle.isRepeatable()
        && !scheduler.ledger.counted(shuffle.id()).isEmpty()) {
      throw new PassingException(
          "Cannot go on with the batch", new MillraceException("its shuffled input was lost"));
    }
  }

  private Pending<?> pending(Boundary boundary) {
    if (boundary instanceof Gather<?> gather) {
      return gathering(gather, gather.recipe());
    }
    var shuffle = (Shuffle<?>) boundary;

    return new Pending<>(
        shuffle,
        shuffle.parent(),
        StageScheduler.all(shuffle.parent().partitions()),
        shuffle.task(),
        unused -> {});
  }

  private <P> Pending<P> gathering(Gather<?> gather, Gather.Recipe<P> recipe) {
    return new Pending<>(
        gather,
        recipe.parent(),
        StageScheduler.all(recipe.parent().partitions()),
        recipe.task(),
        parts -> {
          backend.broadcast(gather.id(), recipe.finish().apply(parts));
          gather.markDone();
        });
  }

  private boolean isComplete(Boundary boundary) {
    return boundary instanceof Gather<?> gather
        ? gather.isDone()
        : written(boundary).cardinality() == boundary.parent().partitions();
  }

  /**
   * Blocks whose task never reported, because its job was cancelled, are written again so that it
   * counts.
   */
  private BitSet written(Boundary shuffle) {
    BitSet written = scheduler.ledger.counted(shuffle.id());
    if (!written.isEmpty()) {
      written.and(backend.held(shuffle.id()));
    }
    return written;
  }

  private boolean isCached(Node<?> node) {
    return node instanceof DatasetNode<?> dataset
        && dataset.keeping().isPresent()
        && !dataset.awaitsCheckpoint()
        && backend.held(dataset.id()).cardinality() == dataset.partitions();
  }

  private void report(StageSummary summary) {
    if (!summary.label().isEmpty()) {
      scheduler.listeners.forEach(listener -> listener.accept(summary));
    }
  }

  /** A stage that has yet to finish. It ends in a boundary, or else is the job's last. */
  private final class Pending<R> {
    private final @Nullable Boundary boundary;
    private final Node<?> node;
    private final List<Integer> partitions;
    private final Task<R> task;
    private final Consumer<List<R>> finish;
    private final Retry retry = policy.retries().get();
    private final SortedMap<Integer, Outcome<R>> done = new TreeMap<>();
    private final Map<List<Long>, Integer> losses = new HashMap<>();
    private int failedAttempts;
    private long nanos;

    Pending(
        @Nullable Boundary boundary,
        Node<?> node,
        List<Integer> partitions,
        Task<R> task,
        Consumer<List<R>> finish) {
      this.boundary = boundary;
      this.node = node;
      this.partitions = partitions;
      this.task = DeepTask.ifNeeded(task, node.depth());
      this.finish = finish;
    }

    List<R> values() {
      return done.values().stream().map(Outcome::value).toList();
    }

    /** Runs the partitions that are left, and says whether that finished the stage. */
    boolean attempt(boolean local) {
      if (boundary == null) {
        return runRest(local);
      }
      try {
        boundary.writing().lockInterruptibly();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new CancellationException("The job was cancelled.");
      }
      try {
        return isComplete(boundary) || runRest(local);
      } finally {
        boundary.writing().unlock();
      }
    }

    private boolean runRest(boolean local) {
      long started = System.nanoTime();
      Stage<R> stage = stageFor(local);
      if (stage.mode() != Stage.Mode.UNDISTURBED
          && scheduler.cancellations.get() != earlierCancellations) {
        throw new CancellationException("The job was cancelled.");
      }
      Attempts<R> attempts = backend.run(stage);
      nanos += System.nanoTime() - started;
      attempts.done().forEach(this::accept);
      if (!attempts.failed().isEmpty()) {
        failedAttempts += attempts.failed().size();
        var failed = new TreeMap<>(attempts.failed());
        failed.entrySet().removeIf(each -> awaitsRecomputation(each.getKey(), each.getValue()));
        if (!failed.isEmpty()) {
          retry.prepare(failed, done.keySet());
        }
        return false;
      }
      finish.accept(values());
      if (!scheduler.listeners.isEmpty()) {
        var figures = new TreeMap<Integer, Figures>();
        done.forEach((partition, outcome) -> figures.put(partition, outcome.figures()));
        report(new StageSummary(label(), false, figures, failedAttempts, nanos));
      }
      return true;
    }

    private Stage<R> stageFor(boolean local) {
      Optional<Stage.Written> writes =
          boundary instanceof Shuffle<?> shuffle
              ? Optional.of(shuffle.written())
              : Optional.empty();
      Predicate<Integer> isDone =
          boundary instanceof Shuffle<?> ? written(boundary)::get : done.keySet()::contains;
      return new Stage<>(
          label(),
          task,
          partitions.stream().filter(isDone.negate()).toList(),
          writes,
          boundary == null ? policy.resultMode() : policy.mode(),
          local,
          scheduler.owner);
    }

    private String label() {
      return boundary == null ? policy.label() : boundary.label();
    }

    private void accept(int partition, Outcome<R> outcome) {
      done.put(partition, outcome);
      outcome.receipts().forEach(receipt -> scheduler.ledger.countIfOpen(receipt, tallies));
      if (boundary == null) {
        tallies.addAll(outcome.tallies());
      } else {
        scheduler.ledger.count(new Receipt(boundary.id(), partition, outcome.tallies()), tallies);
      }
    }

    private boolean awaitsRecomputation(int partition, Throwable failure) {
      Optional<LostBlockException> lost = LostBlockException.behind(failure);
      lost.ifPresent(block -> backend.drop(block.id, block.partition));
      return lost.isPresent()
          && losses.merge(
                  List.of((long) partition, lost.get().id, (long) lost.get().partition),
                  1,
                  Integer::sum)
              <= MOST_LOSSES;
    }
  }
}
