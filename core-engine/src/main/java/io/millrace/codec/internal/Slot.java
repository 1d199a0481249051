package io.millrace.codec.internal;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.internal.Unchecked;
import java.io.Serializable;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A place that holds a value and may allow null: a record's field, or a collection's element. */
public record Slot(Shape<Object> shape, boolean nullable) implements Serializable {
  static Slot required(Shape<?> shape) {
    return new Slot(Unchecked.cast(shape), false);
  }

  /** Returns the shape's schema, with null as the first branch of a union if it is allowed. */
  Schema schema() {
    Schema schema = shape.schema();
    if (!nullable) {
      return schema;
    }
    return Schema.createUnion(Schema.create(Schema.Type.NULL), schema);
  }

  void write(@Nullable Object value, ByteWriter out) {
    if (nullable) {
      out.writeLong(value == null ? 0 : 1);
    } else if (value == null) {
      throw new MillraceException("it is null, but is not marked @Nullable");
    }
    if (value != null) {
      shape.write(value, out);
    }
  }

  public @Nullable Object read(ByteReader in) {
    long branch = nullable ? in.readLong() : 1;
    if (branch != 0 && branch != 1) {
      throw new MillraceException("a union of two types has the branch " + branch);
    }
    return branch == 0 ? null : shape.read(in);
  }

  public void writeKey(@Nullable Object value, ByteWriter out) {
    if (nullable) {
      out.write(value == null ? 0 : 1);
    } else if (value == null) {
      throw new MillraceException("a key holds null where an Optional is declared");
    }
    if (value != null) {
      shape.writeKey(value, out);
    }
  }

  public @Nullable Object readKey(ByteReader in) {
    return nullable && in.readByte() == 0 ? null : shape.readKey(in);
  }

  String keySignature() {
    return shape.keySignature() + (nullable ? "?" : "");
  }
}
