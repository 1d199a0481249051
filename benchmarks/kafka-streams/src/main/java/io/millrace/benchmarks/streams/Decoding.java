package io.millrace.benchmarks.streams;

import io.millrace.benchmarks.peer.Decoder;
import io.millrace.benchmarks.peer.Event;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/** Decodes a record once, for both its timestamp and its processing. All threads share it. */
final class Decoding implements Deserializer<Event> {
  private final ThreadLocal<Decoder> decoders;

  Decoding(ThreadLocal<Decoder> decoders) {
    this.decoders = decoders;
  }

  @Override
  public @Nullable Event deserialize(String topic, byte[] value) {
    try {
      return decoders.get().decode(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
