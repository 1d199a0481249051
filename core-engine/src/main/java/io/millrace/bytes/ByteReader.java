package io.millrace.bytes;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;

/**
 * Reads what {@link ByteWriter} writes, from a slice of an array that it does not copy. Damaged
 * input gives a {@link MillraceException}, and no length in it can reach past the slice. It belongs
 * to one thread.
 */
public final class ByteReader {
  private static final VarHandle BIG_ENDIAN_LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle BIG_ENDIAN_INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private byte[] bytes;
  private int position;
  private int end;

  /** Reads a whole array, from its start. */
  public ByteReader(byte[] bytes) {
    this.bytes = bytes;
    this.end = bytes.length;
  }

  /** Points this reader at another slice, and returns it. */
  public ByteReader reset(byte[] source, int offset, int length) {
    // Storing a reference costs a GC barrier, and consecutive records mostly share one array.
    if (bytes != source) {
      bytes = source;
    }
    position = offset;
    end = offset + length;
    return this;
  }

  /** Returns the index in the array of the next byte. */
  public int position() {
    return position;
  }

  /** Steps over some bytes. Like every read, it throws if there are not so many. */
  public void skip(int length) {
    take(length);
  }

  /** Returns how many bytes are left to read. */
  public int remaining() {
    return end - position;
  }

  /** Reads one byte, as 0 to 255. */
  public int readByte() {
    return bytes[take(1)] & 0xFF;
  }

  /** Reads one byte, and refuses any but 0 and 1. */
  public boolean readBoolean() {
    int value = readByte();
    if (value > 1) {
      throw new MillraceException("a boolean has the value " + value);
    }
    return value == 1;
  }

  /** Reads a zig-zag number of variable length: Avro's long. */
  public long readLong() {
    if (position < end && bytes[position] >= 0) {
      long zigZag = bytes[position++];
      return (zigZag >>> 1) ^ -(zigZag & 1);
    }
    return readLongOfSeveralBytes();
  }

  private long readLongOfSeveralBytes() {
    byte[] source = bytes;
    int at = position;
    long zigZag = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      if (at == end) {
        throw new MillraceException("the data ends in the middle of a number");
      }
      int next = source[at++];
      zigZag |= (long) (next & 0x7F) << shift;
      if (next >= 0) {
        position = at;
        return (zigZag >>> 1) ^ -(zigZag & 1);
      }
    }
    throw new MillraceException("a number is longer than 10 bytes");
  }

  /** Is {@link #readLong} for a number that must fit an int. */
  public int readInt() {
    return position < end && bytes[position] >= 0 ? (int) readLong() : readIntOfSeveralBytes();
  }

  private int readIntOfSeveralBytes() {
    int start = position;
    long value = readLongOfSeveralBytes();
    if (position - start > 5 && value == (int) value) {
      throw new MillraceException("an int is longer than 5 bytes");
    }
    if (value != (int) value) {
      throw new MillraceException(value + " is too large for an int");
    }
    return (int) value;
  }

  /** Reads four bytes, the most significant first. */
  public int readFixedInt() {
    return (int) BIG_ENDIAN_INT.get(bytes, take(Integer.BYTES));
  }

  /** Reads eight bytes, the most significant first. */
  public long readFixedLong() {
    return (long) BIG_ENDIAN_LONG.get(bytes, take(Long.BYTES));
  }

  /** Reads Avro's double. */
  public double readDouble() {
    return Double.longBitsToDouble(Long.reverseBytes(readFixedLong()));
  }

  /** Reads Avro's float. */
  public float readFloat() {
    return Float.intBitsToFloat(Integer.reverseBytes(readFixedInt()));
  }

  /** Reads a length, then that many bytes. */
  public byte[] readBytes() {
    return read(readInt());
  }

  /** Reads exactly {@code length} bytes. */
  public byte[] read(int length) {
    int start = take(length);
    return Arrays.copyOfRange(bytes, start, start + length);
  }

  /** Reads a length, then that many bytes of UTF-8. */
  public String readString() {
    return readText(readInt());
  }

  /** Reads {@code length} bytes of UTF-8, and refuses any that are malformed. */
  public String readText(int length) {
    int start = take(length);
    String text = new String(bytes, start, length, UTF_8);
    if (text.indexOf('\uFFFD') >= 0) {
      try {
        return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, start, length)).toString();
      } catch (CharacterCodingException e) {
        throw new MillraceException("the text is not valid UTF-8", e);
      }
    }
    return text;
  }

  /** Returns the byte that lies {@code ahead} places on, as 0 to 255, or -1 past the end. */
  public int peek(int ahead) {
    return ahead < remaining() ? bytes[position + ahead] & 0xFF : -1;
  }

  private int take(int length) {
    if (length < 0 || length > end - position) {
      throw new MillraceException(
          "the data claims " + length + " more bytes, but " + remaining() + " are left");
    }
    int start = position;
    position += length;
    return start;
  }
}
