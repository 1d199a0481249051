package io.millrace.scheduler.internal.query;

import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Task;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.scheduler.internal.operator.Stores;
import io.millrace.state.internal.CommittedReads;
import io.millrace.state.internal.Pin;
import io.millrace.state.internal.Scope;
import io.millrace.state.internal.StateStore;
import io.millrace.state.internal.StoreClosedException;
import java.io.Serializable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tasks of queries. They carry and return only what can travel between JVMs. */
final class ReadTasks {
  private ReadTasks() {}

  /** Where a feed stands: its tap, and the last batch that it has passed on. */
  record Since(long tap, long batch) implements Serializable {}

  /** How far a task came. A later one outweighs an earlier one of another partition. */
  enum Outcome {
    /** It has pinned the batch, or has read it. */
    DONE,
    /** It has kept more than it may send. */
    WITHHELD,
    /** The batch cannot be seen, or its pin was closed. */
    NOT_SHOWN,
    NO_TAP
  }

  /** An outcome, and what was kept if that is a finished read. */
  record Reading(Outcome outcome, Sieve.@Nullable Kept kept) implements Serializable {
    static final Reading NOT_SHOWN = new Reading(Outcome.NOT_SHOWN, null);
  }

  /** Pins a batch. With {@code since}, only the keys that have changed are then read. */
  record Hold(long id, long batch, Scope scope, @Nullable Since since, boolean yields)
      implements Task<Reading> {
    @Override
    public Reading run(TaskContext context) {
      return withReads(
          context,
          Reading.NOT_SHOWN,
          reads -> {
            CommittedReads.Outcome outcome =
                since == null
                    ? reads.pin(id, batch, scope)
                    : reads.pinChanges(id, batch, scope, since.tap, since.batch);
            reads.pinned(id).filter(unused -> yields).ifPresent(Pin::yieldToWriter);
            return new Reading(
                switch (outcome) {
                  case PINNED -> Outcome.DONE;
                  case NOT_SHOWN -> Outcome.NOT_SHOWN;
                  case NO_TAP -> Outcome.NO_TAP;
                },
                null);
          });
    }
  }

  /** Reads through a pin, and ends it. It sends what it kept only if that fits in some bytes. */
  record Read(long id, Question question, Sieve.Maker sieves, long room) implements Task<Reading> {
    static final long ANY_SIZE = Long.MAX_VALUE;

    @Override
    public Reading run(TaskContext context) {
      return withReads(
          context,
          Reading.NOT_SHOWN,
          reads -> reads.pinned(id).map(this::read).orElse(Reading.NOT_SHOWN));
    }

    /** Returns the task for some partitions that send at the same time. */
    Read sharedBy(int partitions) {
      return partitions <= 1 ? this : new Read(id, question, sieves, Sieve.MOST_BYTES / partitions);
    }

    private Reading read(Pin pin) {
      try (pin) {
        Sieve sieve = sieves.make(question);
        pin.forEach(sieve);
        Sieve.Kept kept = sieve.kept();
        return room == ANY_SIZE || kept.bytes() <= room
            ? new Reading(Outcome.DONE, kept)
            : new Reading(Outcome.WITHHELD, null);
      }
    }
  }

  /** Does both at once, which is enough where one partition has all the keys. */
  record HoldAndRead(Hold hold, Read read) implements Task<Reading> {
    @Override
    public Reading run(TaskContext context) {
      Reading held = hold.run(context);
      return held.outcome == Outcome.DONE ? read.run(context) : held;
    }
  }

  /** Starts a tap, and gives the batch after which it misses nothing. */
  record Listen(long id, Scope scope) implements Task<Long> {
    static final long NO_STORE = Long.MAX_VALUE;

    @Override
    public Long run(TaskContext context) {
      return withReads(context, NO_STORE, reads -> reads.tap(id, scope));
    }
  }

  /** Gives the newest batch that a store has begun, or 0 if there is no store. */
  record Reached(long id, Scope scope) implements Task<Long> {
    @Override
    public Long run(TaskContext context) {
      return withReads(
          context,
          0L,
          reads -> {
            long batch = reads.tap(id, scope);
            reads.end(id);
            return batch;
          });
    }
  }

  /** Ends a pin or a tap. */
  record End(long id) implements Action {
    @Override
    public void perform(TaskContext context) {
      Stores.find(context).ifPresent(store -> store.reads().end(id));
    }
  }

  private static <R> R withReads(
      TaskContext context, R withoutStore, Function<CommittedReads, R> action) {
    try {
      return Stores.find(context).map(StateStore::reads).map(action).orElse(withoutStore);
    } catch (StoreClosedException e) {
      return withoutStore;
    }
  }
}
