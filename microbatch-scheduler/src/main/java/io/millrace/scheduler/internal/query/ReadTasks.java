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

  /** What a partition kept; nothing unless the outcome is that it was pinned. */
  record Reading(CommittedReads.Outcome outcome, Sieve.@Nullable Kept kept)
      implements Serializable {
    static final Reading NOT_SHOWN = new Reading(CommittedReads.Outcome.NOT_SHOWN, null);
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
            return new Reading(outcome, null);
          });
    }
  }

  /** Reads through a pin, and ends it. */
  record Read(long id, Question question, Sieve.Maker sieves) implements Task<Reading> {
    @Override
    public Reading run(TaskContext context) {
      return withReads(
          context,
          Reading.NOT_SHOWN,
          reads -> reads.pinned(id).map(this::read).orElse(Reading.NOT_SHOWN));
    }

    private Reading read(Pin pin) {
      try (pin) {
        Sieve sieve = sieves.make(question);
        pin.forEach(sieve);
        return new Reading(CommittedReads.Outcome.PINNED, sieve.kept());
      }
    }
  }

  /** Does both at once, which is enough where one partition has all the keys. */
  record HoldAndRead(Hold hold, Read read) implements Task<Reading> {
    @Override
    public Reading run(TaskContext context) {
      Reading held = hold.run(context);
      return held.outcome == CommittedReads.Outcome.PINNED ? read.run(context) : held;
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
