package io.millrace.format;

import io.millrace.MillraceException;
import io.millrace.connector.Decoder;
import io.millrace.connector.Format;
import io.millrace.format.internal.datum.AvroType;
import io.millrace.format.internal.datum.SingleObject;
import io.millrace.io.Encoder;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;

/**
 * Avro binary, for Java records, generated classes and generic records. As it stands it is plain
 * binary with no header; with {@link #singleObject} or {@link ConfluentAvro} each record names its
 * schema. It is immutable: each option returns a changed copy.
 */
public final class Avro<T> implements Format<T> {
  private static final long serialVersionUID = 1;

  private final AvroType<T> type;
  private final Schema written;

  private Avro(AvroType<T> type, Schema written) {
    this.type = type;
    this.written = written;
  }

  private Avro(AvroType<T> type) {
    this(type, type.schema());
  }

  /** Derives the schema from a record, or takes that of a generated class. */
  public static <T> Avro<T> of(Class<T> type) {
    try {
      return new Avro<>(AvroType.of(type));
    } catch (MillraceException e) {
      throw MillraceException.because("Cannot derive an Avro schema", e);
    }
  }

  /**
   * Gives a record the schema that others use for it, with its names, logical types, defaults and
   * aliases. The record may leave out fields.
   */
  public static <T> Avro<T> of(Class<T> type, Schema schema) {
    try {
      return new Avro<>(AvroType.of(type, schema));
    } catch (MillraceException e) {
      throw MillraceException.because("Cannot use the Avro schema " + schema.getFullName(), e);
    }
  }

  /** Reads and writes generic records. They hold {@code String}s, and logical types' values. */
  public static Avro<GenericRecord> generic(Schema schema) {
    return new Avro<>(AvroType.generic(GenericRecord.class, schema));
  }

  /**
   * Reads plain binary that was written with another schema. Writing still uses {@link #schema}.
   *
   * @throws MillraceException if no record of that schema can be read as this type
   */
  public Avro<T> writtenWith(Schema writer) {
    type.reader(writer);
    return new Avro<>(type, writer);
  }

  /**
   * Returns Avro's single-object encoding, in which each record starts with its schema's
   * fingerprint. It reads records of this schema and of the others that are given.
   */
  public Format<T> singleObject(Schema... others) {
    return new SingleObject<>(
        type, Stream.concat(Stream.of(written), Arrays.stream(others)).toList());
  }

  /** Returns the schema that is written, for the programs at the other end. */
  public Schema schema() {
    return type.schema();
  }

  @Override
  public Decoder<T> decoder() {
    return type.decoder(written);
  }

  @Override
  public Encoder<T> encoder() {
    return type.encoder();
  }

  /** Lets the formats that frame Avro values read those of any writer's schema. */
  AvroType<T> type() {
    return type;
  }
}
