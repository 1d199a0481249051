package io.millrace.connector;

import java.io.Serializable;
import java.util.Set;

/**
 * What a batch asks of a reader. Millrace makes it, and may add components.
 *
 * @param bytes stop soon after this many
 * @param records pass on no more than this many
 * @param heldBack partitions to leave unread this time, because they are far ahead in event time
 */
public record Demand(long bytes, long records, Set<String> heldBack) implements Serializable {
  /** Returns a demand that is limited by bytes alone. */
  public static Demand ofBytes(long bytes) {
    return new Demand(bytes, Long.MAX_VALUE, Set.of());
  }
}
