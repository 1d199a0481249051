package io.millrace.engine.internal.wide;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.ReorderedShape;
import io.millrace.codec.internal.Shape;

/** Keys that sort the other way round. Each must fill what it is read from. */
public record Reversed<K>(Shape<K> shape) implements ReorderedShape<K> {
  @Override
  public void writeKey(K value, ByteWriter out) {
    int from = out.size();
    shape.writeKey(value, out);
    invert(out.array(), from, out.size());
  }

  @Override
  public K readKey(ByteReader in) {
    byte[] bytes = in.read(in.remaining());
    invert(bytes, 0, bytes.length);
    return shape.readKey(new ByteReader(bytes));
  }

  @Override
  public String keySignature() {
    return "reversed " + shape.keySignature();
  }

  private static void invert(byte[] bytes, int from, int to) {
    for (int i = from; i < to; i++) {
      bytes[i] = (byte) ~bytes[i];
    }
  }
}
