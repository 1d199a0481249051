package io.millrace.codec.internal;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import org.apache.avro.Schema;

/** A shape that writes values as another does, and differs only in how its keys sort. */
public interface ReorderedShape<T> extends Shape<T> {
  /** Returns the shape whose order this one changes. */
  Shape<T> shape();

  @Override
  default Class<?> type() {
    return shape().type();
  }

  @Override
  default Schema schema() {
    return shape().schema();
  }

  @Override
  default void write(T value, ByteWriter out) {
    shape().write(value, out);
  }

  @Override
  default T read(ByteReader in) {
    return shape().read(in);
  }
}
