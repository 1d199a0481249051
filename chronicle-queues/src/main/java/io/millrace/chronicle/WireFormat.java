package io.millrace.chronicle;

import io.millrace.MillraceException;
import io.millrace.chronicle.internal.ChronicleRuntime;
import io.millrace.connector.Decoder;
import io.millrace.connector.Format;
import io.millrace.io.Encoder;
import java.io.Serializable;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.wire.Wire;
import net.openhft.chronicle.wire.WireIn;
import net.openhft.chronicle.wire.WireOut;
import net.openhft.chronicle.wire.WireType;
import org.jspecify.annotations.Nullable;

/**
 * Records as documents of Chronicle's binary wire, which is what {@code writeText}, {@code
 * writeDocument} and method writers put in a queue. It is immutable.
 */
public final class WireFormat<T> implements Format<T> {
  private static final long serialVersionUID = 1;

  /** Reads one value from a document. */
  @FunctionalInterface
  public interface Reader<T> extends Serializable {
    @Nullable T read(WireIn document);
  }

  /** Writes one value as a document. */
  @FunctionalInterface
  public interface Writer<T> extends Serializable {
    void write(T value, WireOut document);
  }

  private final Reader<T> reader;
  private final Writer<T> writer;

  private WireFormat(Reader<T> reader, Writer<T> writer) {
    this.reader = reader;
    this.writer = writer;
  }

  /** Returns the format of two functions, of which the reader undoes the writer. */
  public static <T> WireFormat<T> of(Reader<T> reader, Writer<T> writer) {
    return new WireFormat<>(reader, writer);
  }

  /** Returns the format of {@code ExcerptAppender.writeText} and {@code ExcerptTailer.readText}. */
  public static WireFormat<String> text() {
    return of(in -> in.getValueIn().text(), (text, out) -> out.getValueOut().text(text));
  }

  @Override
  public Decoder<T> decoder() {
    Wire wire = newWire();
    return (bytes, offset, length) -> {
      wire.clear();
      wire.bytes().write(bytes, offset, length);
      T value = reader.read(wire);
      if (value == null) {
        throw new MillraceException("the document holds no value");
      }
      return value;
    };
  }

  @Override
  public Encoder<T> encoder() {
    Wire wire = newWire();
    return (value, out) -> {
      wire.clear();
      writer.write(value, wire);
      out.write(wire.bytes().toByteArray());
    };
  }

  private static Wire newWire() {
    ChronicleRuntime.require();
    Bytes<byte[]> buffer = Bytes.allocateElasticOnHeap();
    buffer.singleThreadedCheckDisabled(true);
    return WireType.BINARY_LIGHT.apply(buffer);
  }
}
