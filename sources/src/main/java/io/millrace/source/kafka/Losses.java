package io.millrace.source.kafka;

import io.millrace.DataLossException;
import io.millrace.MillraceException;
import io.millrace.PassingException;
import java.util.OptionalLong;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says what Kafka no longer has, and whether the job may go on without it. */
record Losses(boolean skipped) {
  private static final Logger LOG = LoggerFactory.getLogger(Losses.class);

  /** Throws, unless the job has leave to go on without lost data. */
  void meet(String loss) {
    if (!skipped) {
      throw new DataLossException(loss);
    }
    LOG.warn("Going on in spite of lost data: {}", loss);
  }

  static String recreated(String topic) {
    return "The topic '"
        + topic
        + "' was deleted and created again since the job read it: it has a new topic id.";
  }

  static String deleted(TopicPartition partition, long position) {
    return "The topic '"
        + partition.topic()
        + "' was deleted, and with it any records of "
        + partition
        + " from offset "
        + position
        + " on, which the job has not read.";
  }

  static String expired(TopicPartition partition, long needed, long start) {
    return partition
        + " now starts at offset "
        + start
        + ", but the job needs offset "
        + needed
        + ". The records in ["
        + needed
        + ", "
        + start
        + ") were deleted before they were read (check the topic's retention).";
  }

  static String shortened(TopicPartition partition, long reached, long end) {
    return partition
        + " now ends at offset "
        + end
        + ", but the job has read up to offset "
        + reached
        + ". The broker has lost records.";
  }

  static String truncated(TopicPartition partition, long reached, OptionalLong parting) {
    return "The broker has lost records of "
        + partition
        + (parting.isPresent()
            ? " in [" + parting.getAsLong() + ", " + reached + ")"
            : " before offset " + reached)
        + " that the job has read, and may have given their offsets to others.";
  }

  /** Returns the failure for an offset that the broker has and yet refused, as a new leader may. */
  static PassingException refused(TopicPartition partition, long offset) {
    return new PassingException(
        "Cannot read " + partition, new MillraceException("the broker refused offset " + offset));
  }
}
