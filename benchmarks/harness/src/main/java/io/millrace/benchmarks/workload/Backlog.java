package io.millrace.benchmarks.workload;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * A fixed input in time order. An event depends on its index alone, so an answer can be worked out
 * without loading a topic.
 */
public interface Backlog {
  /** The first event's time, at which a window of every workload starts. */
  long START_MILLIS = Instant.parse("2024-01-01T00:00:00Z").toEpochMilli();

  /** The time of the events that close the windows. */
  long CLOSING_MILLIS = START_MILLIS + Duration.ofHours(26).toMillis();

  /** The size of a {@link #token}. */
  int TOKEN_SIZE = 1_000;

  Workload workload();

  /** Returns the number of events, less the closing ones. */
  int size();

  default int partitions() {
    return Workload.PARTITIONS;
  }

  /** Returns the number of records in all inputs, with the closing ones. */
  default long records() {
    return size() + (long) partitions() * workload().inputs().size();
  }

  /** Takes a topic for each of the workload's {@linkplain Workload#inputs inputs}. */
  ProducerRecord<byte[], byte[]> event(List<String> topics, int index);

  ProducerRecord<byte[], byte[]> closingEvent(List<String> topics, int input, int partition);

  /** Returns an answer that has seen no row yet. */
  Answer answer();

  /** Returns an answer that also lets a window's partial results pass, where there can be any. */
  default Answer answerAfterUpdates() {
    return answer();
  }

  /** Returns the like of this backlog that is too short to take any time. */
  Backlog token();

  /** Writes any files that the job reads, and returns the parameters that name them. */
  default Map<String, String> writeFiles(Path directory) throws IOException {
    return Map.of();
  }
}
