package io.millrace.source.kafka;

import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.apache.kafka.common.message.FetchResponseData.AbortedTransaction;
import org.apache.kafka.common.record.internal.ControlRecordType;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.jspecify.annotations.Nullable;

/**
 * The aborted transactions among a fetch's batches. The broker sends their records too, and only
 * says where each begins; it ends at its producer's next abort marker.
 */
final class AbortedTransactions {
  private final Queue<AbortedTransaction> ahead =
      new PriorityQueue<>(Comparator.comparingLong(AbortedTransaction::firstOffset));
  private final Set<Long> producers = new HashSet<>();

  AbortedTransactions(@Nullable List<AbortedTransaction> listed) {
    if (listed != null) {
      ahead.addAll(listed);
    }
  }

  /** Says whether a batch belongs to one. It must be asked about every batch, in order. */
  boolean include(RecordBatch batch) {
    while (!ahead.isEmpty() && ahead.element().firstOffset() <= batch.lastOffset()) {
      producers.add(ahead.remove().producerId());
    }
    if (!batch.isTransactional() || !producers.contains(batch.producerId())) {
      return false;
    }
    if (batch.isControlBatch()) {
      Iterator<Record> marker = batch.iterator();
      if (marker.hasNext()
          && ControlRecordType.parse(marker.next().key()) == ControlRecordType.ABORT) {
        producers.remove(batch.producerId());
      }
    }
    return true;
  }
}
