package io.millrace.scheduler.internal.loop;

import static java.util.Objects.requireNonNull;

import io.millrace.PassingException;
import io.millrace.checkpoint.internal.Manifest;
import io.millrace.scheduler.internal.batch.Lineage;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.batch.ReferenceTables;
import io.millrace.scheduler.internal.batch.StatePartitions;
import io.millrace.scheduler.internal.operator.Counters;
import io.millrace.scheduler.internal.operator.Stores;
import io.millrace.scheduler.internal.runtime.Background;
import io.millrace.scheduler.internal.runtime.JobContext;
import io.millrace.scheduler.internal.runtime.Retries;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes snapshots. The batch loop pauses only to freeze the stores, once every sink has the last
 * batch; the upload runs beside later batches, and publishing the manifest truncates the lineage.
 */
final class Checkpointer {
  private static final Logger LOG = LoggerFactory.getLogger(Checkpointer.class);
  private static final String PART = "checkpointing";

  private final JobContext job;
  private final Lineage lineage;
  private final StatePartitions state;
  private final Committer committer;
  private final ReferenceTables tables;
  private final Background uploads;
  private final Retries.Spell failures;
  private volatile long dueMillis;
  private final AtomicReference<@Nullable Manifest> oldestKept = new AtomicReference<>();
  private Map<String, Long> reportedCounters;

  Checkpointer(
      JobContext job,
      Lineage lineage,
      StatePartitions state,
      Committer committer,
      ReferenceTables tables) {
    this.tables = tables;
    this.job = job;
    this.lineage = lineage;
    this.state = state;
    this.committer = committer;
    uploads = job.environment().uploads();
    failures = job.retries().spellBesideBatches(PART);
    reportedCounters = lineage.progress().counters();
  }

  /**
   * Starts a snapshot if it is time. If its upload fails, batches go on, and a newer one soon
   * follows.
   */
  void startIfDue() {
    if (uploads.isBusy()) {
      return;
    }
    uploads.await();
    if (job.ticker().elapsedMillis() >= dueMillis
        && (lineage.progress().batch() > lineage.snapshot().batch()
            || !lineage.progress().tables().equals(lineage.snapshot().tables()))) {
      Runnable publish = freeze(false);
      uploads.submit(
          () -> {
            try {
              publish.run();
              collect();
              failures.end();
            } catch (RuntimeException e) {
              dueMillis = job.ticker().elapsedMillis() + failures.after(e);
            }
          });
    }
  }

  /** Takes a snapshot, and returns once it is published. */
  void take() {
    takeAndKeepAll();
    collect();
  }

  /**
   * Is {@link #take} for the middle of a replay, when later log entries may need files that no
   * manifest names.
   */
  void takeAndKeepAll() {
    var publish = new AtomicReference<>(freeze(true));
    // What a lost worker had frozen is gone with it.
    job.retries()
        .run(
            PART,
            () -> requireNonNull(publish.get()).run(),
            job.sizing().clustered() ? () -> publish.set(freeze(true)) : () -> {});
    failures.end();
  }

  /**
   * Returns the rest of the work: to upload the frozen files and publish their manifest. Only here
   * is a store that fails rebuilt, so a snapshot that is awaited has its files made here too.
   */
  private Runnable freeze(boolean awaited) {
    committer.await();
    uploads.await();
    long started = job.ticker().elapsedNanos();
    lineage.onEachStore(
        context -> {
          Stores.of(context).freeze();
          if (awaited) {
            Stores.of(context).finishFreezing();
          }
        });
    job.checkpoint().log().roll();
    dueMillis = job.ticker().elapsedMillis() + job.settings().checkpointInterval.toMillis();
    Progress progress = lineage.progress();
    Map<String, Manifest.SinkProgress> sinks = committer.lastOutput();
    reportDropped(progress.counters());
    List<String> earlierTables = earlierTables(progress);
    return () -> {
      Manifest manifest =
          progress.manifest(
              lineage.snapshot(),
              earlierTables,
              sinks,
              job.operators().descriptors(),
              state.upload());
      job.checkpoint().snapshots().publish(manifest);
      lineage.truncateAt(manifest);
      Instant now = Instant.ofEpochMilli(job.ticker().epochMillis());
      job.activity().published(manifest, now, job.ticker().elapsedNanos() - started);
    };
  }

  /** A snapshot that replaces one of the same batch takes over the versions that led up to that. */
  private List<String> earlierTables(Progress progress) {
    Manifest last = lineage.snapshot();
    return last.batch() == progress.batch()
        ? last.earlierTables()
        : tables.usedAfter(last.batch()).stream().sorted().toList();
  }

  /** Returns the oldest snapshot that is kept, once after each collection. */
  Optional<Manifest> takeOldestKept() {
    return Optional.ofNullable(oldestKept.getAndSet(null));
  }

  private void collect() {
    try {
      job.checkpoint().collect();
      job.checkpoint().oldestKept().ifPresent(oldestKept::set);
    } catch (PassingException e) {
      LOG.warn("Old checkpoint files stay until the next checkpoint. {}", e.getMessage());
    }
  }

  private void reportDropped(Map<String, Long> counters) {
    counters.forEach(
        (name, total) -> {
          if (Counters.countsDropped(name) && total > reportedCounters.getOrDefault(name, 0L)) {
            LOG.warn(
                "Some records are not in the results: the counter {} has reached {}.", name, total);
          }
        });
    reportedCounters = counters;
  }
}
