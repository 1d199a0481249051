package io.millrace.stream;

import io.millrace.engine.Dataset;
import io.millrace.engine.KeyedDataset;
import io.millrace.internal.Unchecked;
import io.millrace.stream.internal.Operation;
import java.time.Instant;

/**
 * One batch of a stream, as a dataset. Neither it nor any dataset made from it may be kept beyond
 * the call that it is passed to.
 */
public final class MicroBatch<T> {
  private final Operation.BatchView view;

  MicroBatch(Operation.BatchView view) {
    this.view = view;
  }

  /** Returns the batch's number, which is the same when it is replayed. */
  public long id() {
    return view.id();
  }

  /** Returns the batch's one reading of the clock. */
  public Instant time() {
    return Instant.ofEpochMilli(view.clockMillis());
  }

  /** Returns what the stream has in this batch. */
  public Dataset<T> elements() {
    return Unchecked.cast(view.elements());
  }

  /**
   * Returns this batch's version of a reference table. It is partitioned and cached once per
   * version, so a join shuffles only the batch.
   */
  public <K, V> KeyedDataset<K, V> table(ReferenceTable<K, V> table) {
    return Unchecked.cast(view.tables().apply(table.name()));
  }
}
