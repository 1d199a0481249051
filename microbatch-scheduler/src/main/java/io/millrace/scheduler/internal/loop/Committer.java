package io.millrace.scheduler.internal.loop;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.checkpoint.internal.LoggedBatch;
import io.millrace.checkpoint.internal.Manifest.SinkProgress;
import io.millrace.connector.Marker;
import io.millrace.connector.WriterContext;
import io.millrace.engine.internal.task.Action;
import io.millrace.scheduler.internal.batch.BatchResult;
import io.millrace.scheduler.internal.batch.ChangedReplay;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.operator.SinkNode;
import io.millrace.scheduler.internal.operator.SinkSlot;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.stream.internal.Operation;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes batches count, in order and beside the next one: first the log, then the sinks, then
 * queries.
 */
final class Committer {
  private static final Logger LOG = LoggerFactory.getLogger(Committer.class);

  private static final long TICK_MILLIS = 1_000;

  private final JobContext job;
  private final Origin origin;
  private final Map<String, SinkSlot> slots = new LinkedHashMap<>();
  private final Map<String, SinkProgress> lastOutput;

  /** The batch up to which each sink had everything when this run began. */
  private final Map<String, Long> deliveredThrough = new HashMap<>();

  /** The marker that each sink was last known to have. */
  private final Map<String, Optional<Marker>> markers = new HashMap<>();

  private volatile Progress committed;
  private volatile long tickedMillis;

  Committer(JobContext job, Origin origin) {
    this.job = job;
    this.origin = origin;
    lastOutput = new TreeMap<>(origin.snapshot().sinks());
    committed = Progress.of(origin.snapshot()).fittedTo(job.plan());
    tickedMillis = job.ticker().elapsedMillis();
    for (Operation.Write write : job.plan().all(Operation.Write.class)) {
      var identity =
          new WriterContext(
              job.plan().name(), origin.snapshot().identity(), write.name(), 0, origin.epoch());
      slots.put(write.name(), new SinkSlot(write.sink(), identity));
    }
  }

  Progress committed() {
    return committed;
  }

  /** Returns the last batch that each sink was given. No commit may be running. */
  Map<String, SinkProgress> lastOutput() {
    var known = new TreeMap<>(lastOutput);
    // In the middle of a replay a sink can be ahead of the snapshot that is being taken.
    known.values().removeIf(last -> last.batch() > committed.batch());
    return known;
  }

  /** Takes the sinks over from any earlier run, and checks their markers against the log. */
  void openSinks() {
    if (origin.pending().isEmpty()) {
      slots.values().forEach(this::takeOver);
    } else {
      // The settings worked until the crash, so a fault is waited out, and is not taken for a
      // mistake in them.
      slots.forEach((name, slot) -> job.retries().run("sink '" + name + "'", () -> takeOver(slot)));
    }
    slots.forEach(
        (name, slot) -> {
          if (!slot.keepsMarkers()) {
            deliveredThrough.put(name, origin.surelyDelivered());
            lastOutput.remove(name);
            return;
          }
          Optional<Marker> marker =
              origin.isNew() ? Optional.empty() : job.engine().runOn(0, slot.lastCommitted());
          markers.put(name, marker);
          var check = new MarkerCheck(job, origin, name, marker);
          deliveredThrough.put(name, check.deliveredThrough());
          lastOutput.remove(name);
          if (check.agrees()) {
            marker.ifPresent(
                found -> lastOutput.put(name, new SinkProgress(found.batch(), found.entryHash())));
          }
        });
  }

  void submit(BatchResult result) {
    job.environment().commits().submit(() -> deliver(log(result), result));
  }

  private LoggedBatch log(BatchResult result) {
    long started = job.ticker().elapsedNanos();
    LoggedBatch logged =
        job.retries()
            .call("the batch log", () -> job.checkpoint().log().append(result.entry()), () -> {});
    job.activity().logged(job.ticker().elapsedNanos() - started);
    return logged;
  }

  void await() {
    job.environment().commits().await();
  }

  /**
   * Gives a replayed batch to the sinks that lack it, once it proves the same for those that have
   * it.
   */
  void redeliver(LoggedBatch logged, BatchResult result, boolean mayDiffer) {
    result
        .entry()
        .outputs()
        .forEach(
            (sink, now) -> {
              if (has(sink, logged)
                  && !now.equals(logged.entry().outputs().getOrDefault(sink, now))) {
                String difference =
                    "Replaying batch "
                        + logged.batch()
                        + " gives sink '"
                        + sink
                        + "' other output than it has committed.";
                if (!mayDiffer) {
                  throw ChangedReplay.refusal(difference);
                }
                LOG.warn("{} The sink keeps what it has.", difference);
              }
            });
    deliver(logged, result);
  }

  private void deliver(LoggedBatch logged, BatchResult result) {
    var marker = new Marker(origin.epoch(), logged.batch(), logged.hash());
    result
        .outputs()
        .forEach(
            (sink, output) -> {
              if (!has(sink, logged)) {
                timed(sink, () -> commit(sink, output, marker));
              }
            });
    if (logged.batch() > origin.surelyDelivered()) {
      result
          .actions()
          .forEach(
              (name, action) ->
                  timed(name, () -> job.retries().run("foreachBatch '" + name + "'", action)));
    }
    result.release().run();
    committed = result.progress();
    job.health().commits().beat();
    tickIfDue();
  }

  private void timed(String exit, Runnable delivery) {
    long started = job.ticker().elapsedNanos();
    delivery.run();
    job.activity().delivered(exit, job.ticker().elapsedNanos() - started);
  }

  /** Lets the sinks do what time has made due, when no batch is being committed that would. */
  void tickIfIdle() {
    if (isTickDue() && !job.environment().commits().isBusy()) {
      job.environment().commits().submit(this::tickIfDue);
    }
  }

  /** Lets the sinks end what they have open, after the last commit. */
  void finish() {
    await();
    onEachSink(SinkSlot::finish);
  }

  private boolean isTickDue() {
    return job.ticker().elapsedMillis() - tickedMillis >= TICK_MILLIS;
  }

  private void tickIfDue() {
    if (isTickDue()) {
      tickedMillis = job.ticker().elapsedMillis();
      onEachSink(SinkSlot::tick);
    }
  }

  private void onEachSink(Function<SinkSlot, Action> action) {
    slots.forEach(
        (name, slot) ->
            job.retries()
                .run(
                    "sink '" + name + "'",
                    () -> job.engine().runOn(0, action.apply(slot)),
                    () -> takeOver(slot)));
  }

  private boolean has(String sink, LoggedBatch logged) {
    return logged.batch() <= requireNonNull(deliveredThrough.get(sink));
  }

  /**
   * A commit that failed may still have happened, and only a new writer can tell. Any marker but
   * this batch's or the one before shows that another job is writing under the same identity.
   */
  private void commit(String sink, SinkNode output, Marker marker) {
    SinkSlot slot = requireNonNull(slots.get(sink));
    if (!slot.keepsMarkers()) {
      job.retries()
          .run(
              "sink '" + sink + "'",
              () -> job.engine().run(output, List.of(0), slot.commit(output, marker)),
              () -> takeOver(slot));
      return;
    }
    Optional<Marker> before = requireNonNull(markers.get(sink));
    var found = new AtomicReference<>(before);
    job.retries()
        .run(
            "sink '" + sink + "'",
            () -> {
              if (before.equals(found.get())) {
                job.engine().run(output, List.of(0), slot.commit(output, marker));
                found.set(Optional.of(marker));
              }
            },
            () -> {
              takeOver(slot);
              found.set(job.engine().runOn(0, slot.lastCommitted()));
            });
    if (!Optional.of(marker).equals(found.get())) {
      throw new MillraceException(
          "The marker of sink '"
              + sink
              + "' changed while this job was writing batch "
              + marker.batch()
              + ". Another job is running on a copy of this checkpoint, or the marker was deleted."
              + "\nRun only one of them; to have two jobs, start the second from a savepoint.");
    }
    markers.put(sink, Optional.of(marker));
    lastOutput.put(sink, new SinkProgress(marker.batch(), marker.entryHash()));
  }

  private void takeOver(SinkSlot slot) {
    job.checkpoint().requireEpoch(origin.epoch());
    job.engine().runOn(0, slot.reopen());
  }
}
