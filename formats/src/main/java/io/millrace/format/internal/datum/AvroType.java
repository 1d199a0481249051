package io.millrace.format.internal.datum;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.connector.Decoder;
import io.millrace.internal.Unchecked;
import io.millrace.io.Encoder;
import java.io.Serializable;
import java.util.function.Function;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** A Java type and the schema that it is written in. It is an immutable value. */
public final class AvroType<T> implements Serializable {
  private static final long serialVersionUID = 1;

  private enum Origin {
    DERIVED,
    GIVEN,
    GENERIC
  }

  private final Class<T> type;
  private final Schema schema;
  private final Origin origin;
  private final transient Function<Schema, ValueReader> readers;
  private final transient Encoder<T> encoder;

  /** The code built for a type's own schema, which is faster than any that resolves another. */
  private final transient @Nullable Shape<T> shape;

  private AvroType(Class<T> type, Schema schema, Origin origin) {
    this.type = type;
    this.schema = schema;
    this.origin = origin;
    if (origin == Origin.GENERIC) {
      Binding binding = DatumBinding.generic(schema);
      shape = null;
      readers = binding::reader;
      encoder = binding::write;
    } else if (origin == Origin.DERIVED) {
      shape = Shapes.exchanged(type);
      readers = written -> Bindings.of(type, schema, true).reader(written);
      encoder = shape::write;
    } else {
      Place place = Bindings.of(type, schema, false);
      shape = null;
      readers = place::reader;
      encoder = place::write;
    }
  }

  /** Takes the schema of a generated class, or derives one. */
  public static <T> AvroType<T> of(Class<T> type) {
    return SpecificRecord.class.isAssignableFrom(type)
        ? new AvroType<>(type, DatumBinding.schemaOf(type), Origin.GIVEN)
        : new AvroType<>(type, reparsed(Shapes.exchanged(type).schema()), Origin.DERIVED);
  }

  public static <T> AvroType<T> of(Class<T> type, Schema schema) {
    // Deriving refuses the types that no schema fits, such as those that contain themselves.
    Shapes.exchanged(type);
    return new AvroType<>(type, schema, Origin.GIVEN);
  }

  /** Takes {@link GenericRecord} for the schema of a record, and {@code Object} for any. */
  public static <T> AvroType<T> generic(Class<T> type, Schema schema) {
    if (type != Object.class && schema.getType() != Schema.Type.RECORD) {
      throw Binding.mismatch(type, schema);
    }
    return new AvroType<>(type, schema, Origin.GENERIC);
  }

  /** Throws if two schemas of the same structure differ in a logical type or a decimal's scale. */
  public static void requireSameMeaning(Schema first, Schema second) {
    Resolution.checked(first, second);
  }

  public Schema schema() {
    return schema;
  }

  public Encoder<T> encoder() {
    return encoder;
  }

  /**
   * Returns what reads the next of the values that were written with a schema.
   *
   * @throws MillraceException if no such value can be read as this type
   */
  public Function<AvroInput, T> reader(Schema written) {
    Shape<T> own = shapeFor(written);
    ValueReader reader = own == null ? resolve(written) : in -> own.read(in.bytes);
    return in -> {
      try {
        in.beginValue();
        Object value = reader.read(in);
        if (value == null) {
          throw new MillraceException("it is null");
        }
        return Unchecked.cast(value);
      } catch (MillraceException e) {
        throw refusal(e);
      }
    };
  }

  /** Is like {@link #reader}, for values that each fill their bytes. */
  public Decoder<T> decoder(Schema written) {
    Shape<T> own = shapeFor(written);
    if (own != null) {
      var in = new ByteReader(new byte[0]);
      return (bytes, offset, length) -> {
        try {
          return own.readWhole(in.reset(bytes, offset, length));
        } catch (MillraceException e) {
          throw refusal(e);
        }
      };
    }
    Function<AvroInput, T> reader = reader(written);
    var in = new AvroInput();
    return (bytes, offset, length) -> {
      T value = reader.apply(in.reset(bytes, offset, length));
      if (in.remaining() > 0) {
        throw refusal(
            new MillraceException(in.remaining() + " bytes are left over after a whole " + name()));
      }
      return value;
    };
  }

  private @Nullable Shape<T> shapeFor(Schema written) {
    return written.equals(schema) ? shape : null;
  }

  private ValueReader resolve(Schema written) {
    try {
      return readers.apply(written);
    } catch (MillraceException e) {
      throw MillraceException.because(
          "data of the schema " + written.getFullName() + " cannot be read as " + name(), e);
    }
  }

  private MillraceException refusal(MillraceException cause) {
    return MillraceException.because("it is not Avro binary of " + name(), cause);
  }

  private String name() {
    return origin == Origin.GENERIC ? schema.getName() : type.getSimpleName();
  }

  /** Avro knows a schema's logical types only once it has parsed it. */
  private static Schema reparsed(Schema schema) {
    return new Schema.Parser(NameValidator.NO_VALIDATION).parse(schema.toString());
  }

  private Object readResolve() {
    return new AvroType<>(type, schema, origin);
  }
}
