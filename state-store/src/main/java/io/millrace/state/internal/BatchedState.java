package io.millrace.state.internal;

import java.util.List;

/** What both kinds of state share: which batches have been applied, and which can still be read. */
abstract class BatchedState {
  /** Readers walk back through what is kept for them, so its length is bounded as its size is. */
  private static final int MOST_KEPT_BATCHES = 1_000;

  private static final int KEPT_SHARE_OF_CACHE = 8;

  final int id;
  final StoreConfig config;
  final StoreLock lock;
  final LazyDatabase database;
  final CommittedReads reads;

  /** The writer changes these two under the lock. */
  long applied;

  long finished;
  private long oldestShown;
  private long oldestKept;

  BatchedState(
      int id,
      StoreConfig config,
      StoreLock lock,
      LazyDatabase database,
      CommittedReads reads,
      long batch) {
    this.id = id;
    this.config = config;
    this.lock = lock;
    this.database = database;
    this.reads = reads;
    applied = batch;
    finished = batch;
    oldestShown = batch;
    oldestKept = batch;
  }

  /** Adds an image for each address at which a piece may have entries. The caller has the lock. */
  abstract void copy(Piece piece, Scope scope, long batch, List<Image> images);

  /** Returns about how much heap the earlier versions of rows take. */
  abstract long keptBytes();

  final boolean shows(long batch) {
    return batch >= oldestShown && batch <= finished;
  }

  final void requireNext(long batch) {
    if (batch != finished + 1 || applied != finished) {
      throw new IllegalStateException("State at batch " + applied + " cannot apply batch " + batch);
    }
  }

  /** Stops showing the batches before a committed one, and returns the oldest that a pin needs. */
  final long moveOn(long committed) {
    return moveOn(
        committed,
        committed - oldestKept <= MOST_KEPT_BATCHES
            && keptBytes() <= config.cacheBytes() / KEPT_SHARE_OF_CACHE);
  }

  /** Leaves no reader that needs anything but the last batch, which is committed. */
  final void detachPins() {
    moveOn(applied, false);
  }

  private long moveOn(long committed, boolean mayKeep) {
    lock.run(() -> oldestShown = Math.max(oldestShown, committed));
    oldestKept = reads.oldestNeeded(this, committed, mayKeep);
    return oldestKept;
  }
}
