package io.millrace.source.kafka;

import io.millrace.io.Range;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** What polls brought beyond the ranges that were asked for, kept for the ranges that follow. */
final class Leftovers {
  /** A chunk that has been read up to an offset. */
  private record Rest(Chunk chunk, long offset) {}

  private final Map<TopicPartition, Rest> rests = new HashMap<>();
  private long heapBytes;

  /** Removes and returns the chunk with which a range begins, which is empty if none was kept. */
  Chunk take(TopicPartition partition, Range range) {
    Rest rest = rests.remove(partition);
    if (rest != null) {
      heapBytes -= rest.chunk.heapBytes;
      if (rest.chunk.range.from() <= range.from() && range.from() <= rest.chunk.range.to()) {
        return rest.chunk;
      }
    }
    return Chunk.pin(partition, range.identity(), range.from(), 0);
  }

  /** Keeps a partition's last chunk if it goes beyond an offset. */
  void keep(TopicPartition partition, Chunk chunk, long offset) {
    if (chunk.range.to() > offset) {
      rests.put(partition, new Rest(chunk, offset));
      heapBytes += chunk.heapBytes;
    }
  }

  long heapBytes() {
    return heapBytes;
  }

  /**
   * Leaves each partition an equal share of some bytes. A replay reads the partitions in turn, so
   * dropping whole chunks would drop each just before its use.
   */
  void cutTo(long bytes) {
    long share = bytes / Math.max(1, rests.size());
    rests.replaceAll(
        (unused, rest) ->
            rest.chunk.heapBytes <= share
                ? rest
                : new Rest(rest.chunk.detached(rest.offset, share), rest.offset));
    heapBytes = rests.values().stream().mapToLong(rest -> rest.chunk.heapBytes).sum();
  }
}
