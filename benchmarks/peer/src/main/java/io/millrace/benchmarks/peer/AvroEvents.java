package io.millrace.benchmarks.peer;

import java.io.IOException;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.jspecify.annotations.Nullable;

/** Decodes an order or a payment field by field, without a schema or a generic record. */
public final class AvroEvents implements Decoder {
  private static final long serialVersionUID = 1;

  private transient @Nullable BinaryDecoder decoder;

  @Override
  public Event decode(byte[] value) throws IOException {
    decoder = DecoderFactory.get().binaryDecoder(value, decoder);
    return new Event(decoder.readString(), decoder.readLong(), decoder.readLong());
  }
}
