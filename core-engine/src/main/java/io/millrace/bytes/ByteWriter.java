package io.millrace.bytes;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;

/** A growing byte buffer. It belongs to one thread, which clears and reuses it. */
public final class ByteWriter extends OutputStream {
  private static final VarHandle BIG_ENDIAN_LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle BIG_ENDIAN_INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
  private static final int MAX_BYTES = Integer.MAX_VALUE - 16;

  private byte[] bytes;
  private int size;

  public ByteWriter() {
    this(64);
  }

  /** Starts with room for so many bytes. */
  public ByteWriter(int capacity) {
    bytes = new byte[capacity];
  }

  @Override
  public void write(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
  }

  @Override
  public void write(byte[] source) {
    write(source, 0, source.length);
  }

  @Override
  public void write(byte[] source, int offset, int length) {
    reserve(length);
    System.arraycopy(source, offset, bytes, size, length);
    size += length;
  }

  /** Writes a zig-zag number of variable length: Avro's {@code int} and {@code long}. */
  public void writeLong(long value) {
    reserve(10);
    long rest = (value << 1) ^ (value >> 63);
    while ((rest & ~0x7FL) != 0) {
      bytes[size++] = (byte) (rest | 0x80);
      rest >>>= 7;
    }
    bytes[size++] = (byte) rest;
  }

  /** Writes four bytes, the most significant first. */
  public void writeFixedInt(int value) {
    reserve(Integer.BYTES);
    BIG_ENDIAN_INT.set(bytes, size, value);
    size += Integer.BYTES;
  }

  /** Writes eight bytes, the most significant first. */
  public void writeFixedLong(long value) {
    reserve(Long.BYTES);
    BIG_ENDIAN_LONG.set(bytes, size, value);
    size += Long.BYTES;
  }

  /** Replaces four bytes written earlier, such as a length that was not known then. */
  public void setFixedInt(int position, int value) {
    BIG_ENDIAN_INT.set(bytes, Objects.checkFromIndexSize(position, Integer.BYTES, size), value);
  }

  /** Writes Avro's {@code double}. */
  public void writeDouble(double value) {
    writeFixedLong(Long.reverseBytes(Double.doubleToRawLongBits(value)));
  }

  /** Writes Avro's {@code float}. */
  public void writeFloat(float value) {
    writeFixedInt(Integer.reverseBytes(Float.floatToRawIntBits(value)));
  }

  /** Writes Avro's {@code bytes}: a length, then the content. */
  public void writeBytes(byte[] value) {
    writeLong(value.length);
    write(value);
  }

  /** Writes Avro's {@code string}: a length, then UTF-8. */
  public void writeString(String value) {
    writeBytes(utf8(value));
  }

  /** Writes text as UTF-8 with no length. */
  public void writeText(String value) {
    write(utf8(value));
  }

  /** Writes the text and returns true if it is all printable ASCII; otherwise writes nothing. */
  public boolean writeIfPrintableAscii(String value) {
    int length = value.length();
    reserve(length);
    byte[] target = bytes;
    int start = size;
    for (int i = 0; i < length; i++) {
      char c = value.charAt(i);
      if (c < ' ' || c > '~') {
        return false;
      }
      target[start + i] = (byte) c;
    }
    size += length;
    return true;
  }

  /** Returns how many bytes have been written. */
  public int size() {
    return size;
  }

  /** Returns the live buffer, whose first {@link #size} bytes count, until the next write. */
  public byte[] array() {
    return bytes;
  }

  /** Returns a copy of what has been written. */
  public byte[] toByteArray() {
    return Arrays.copyOf(bytes, size);
  }

  /** Forgets what has been written, and keeps the buffer. */
  public void clear() {
    size = 0;
  }

  /** Keeps only the first {@code length} bytes. */
  public void truncate(int length) {
    size = Objects.checkIndex(length, size + 1);
  }

  private void reserve(int more) {
    if (more > bytes.length - size) {
      grow(more);
    }
  }

  private void grow(int more) {
    long needed = (long) size + more;
    if (needed > MAX_BYTES) {
      throw new MillraceException("Cannot hold more than 2 GiB of encoded data in one buffer.");
    }
    bytes = Arrays.copyOf(bytes, (int) Math.min(MAX_BYTES, Math.max(needed, 2L * bytes.length)));
  }

  // getBytes turns half a surrogate pair into '?', which would make different texts equal.
  private static byte[] utf8(String value) {
    for (int i = 0; i < value.length(); i++) {
      if (Character.isSurrogate(value.charAt(i))) {
        if (!Character.isSupplementaryCodePoint(value.codePointAt(i))) {
          throw new MillraceException(
              "the text is not valid Unicode: it has half a surrogate pair at index " + i);
        }
        i++;
      }
    }
    return value.getBytes(UTF_8);
  }
}
