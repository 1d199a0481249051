package io.millrace.benchmarks.streams;

import java.nio.ByteBuffer;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;

/** A window's count and sum. */
record Totals(long count, long sum) {
  static final Totals NONE = new Totals(0, 0);

  /** Kafka Streams passes null through a serde for an absent or deleted value. */
  static Serde<Totals> serde() {
    return Serdes.serdeFrom(
        (topic, totals) ->
            totals == null
                ? null
                : ByteBuffer.allocate(2 * Long.BYTES)
                    .putLong(totals.count)
                    .putLong(totals.sum)
                    .array(),
        (topic, bytes) -> bytes == null ? null : read(ByteBuffer.wrap(bytes)));
  }

  private static Totals read(ByteBuffer bytes) {
    return new Totals(bytes.getLong(), bytes.getLong());
  }

  Totals add(long amount) {
    return new Totals(count + 1, sum + amount);
  }

  Totals merge(Totals other) {
    return new Totals(count + other.count, sum + other.sum);
  }

  String text() {
    return count + "," + sum;
  }
}
