package io.millrace.format.internal.datum;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.internal.Unchecked;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;

/** A value without parts: a primitive, a text, bytes, or what a logical type stands for. */
record ScalarBinding(
    Class<?> type, Schema schema, ValueReader own, BiConsumer<Object, ByteWriter> writer)
    implements Binding {
  static ScalarBinding of(Class<?> type, Schema schema) {
    return find(type, schema).orElseThrow(() -> Binding.mismatch(type, schema));
  }

  private static Optional<ScalarBinding> find(Class<?> type, Schema schema) {
    return logical(type, schema)
        .or(() -> plain(schema).filter(binding -> binding.type == type))
        .or(() -> derived(type, schema));
  }

  @Override
  public void write(Object value, ByteWriter out) {
    writer.accept(value, out);
  }

  @Override
  public ValueReader reader(Schema written) {
    // An Instant is the same whatever unit it was written in, but a bare number is not.
    if (plain(schema).filter(binding -> binding.type == type).isPresent()) {
      LogicalValues.requireSameMeaning(written, schema);
    }
    return find(type, written)
        .map(ScalarBinding::own)
        .or(() -> promoted(written))
        .orElseThrow(() -> Binding.mismatch(type, written));
  }

  private Optional<ValueReader> promoted(Schema written) {
    Schema.Type from = written.getType();
    Schema.Type to = schema.getType();
    boolean whole = from == Schema.Type.INT || from == Schema.Type.LONG;
    ValueReader number =
        from == Schema.Type.FLOAT
            ? in -> in.bytes.readFloat()
            : in -> from == Schema.Type.INT ? in.readInt() : in.bytes.readLong();
    if (type == Long.class && whole) {
      return Optional.of(number);
    } else if (type == Float.class && whole) {
      return Optional.of(in -> ((Number) requireNonNull(number.read(in))).floatValue());
    } else if (type == Double.class && (whole || from == Schema.Type.FLOAT)) {
      return Optional.of(in -> ((Number) requireNonNull(number.read(in))).doubleValue());
    } else if (type == String.class && from == Schema.Type.BYTES) {
      return Optional.of(in -> in.bytes.readText(in.readInt()));
    } else if (type == byte[].class && from == Schema.Type.STRING) {
      return Optional.of(in -> in.bytes.read(in.readInt()));
    }
    // A writer that does not say what its number or text means is taken to mean the same.
    boolean bare = !written.hasProps() || isPlainText(written);
    boolean sameBytes = from == to || (from == Schema.Type.INT && to == Schema.Type.LONG);
    return bare && sameBytes && from != Schema.Type.RECORD && from != Schema.Type.FIXED
        ? Optional.of(own)
        : Optional.empty();
  }

  private static boolean isPlainText(Schema schema) {
    return schema.getObjectProps().keySet().equals(Set.of(GenericData.STRING_PROP));
  }

  private static Optional<ScalarBinding> plain(Schema schema) {
    return Optional.ofNullable(
        switch (schema.getType()) {
          case BOOLEAN ->
              pair(
                  Boolean.class,
                  schema,
                  in -> in.bytes.readBoolean(),
                  (value, out) -> out.write(value ? 1 : 0));
          case INT ->
              pair(Integer.class, schema, AvroInput::readInt, (value, out) -> out.writeLong(value));
          case LONG ->
              pair(
                  Long.class,
                  schema,
                  in -> in.bytes.readLong(),
                  (value, out) -> out.writeLong(value));
          case FLOAT ->
              pair(
                  Float.class,
                  schema,
                  in -> in.bytes.readFloat(),
                  (value, out) -> out.writeFloat(value));
          case DOUBLE ->
              pair(
                  Double.class,
                  schema,
                  in -> in.bytes.readDouble(),
                  (value, out) -> out.writeDouble(value));
          case STRING ->
              pair(
                  String.class,
                  schema,
                  in -> in.bytes.readText(in.readInt()),
                  (value, out) -> out.writeString(value));
          case BYTES ->
              pair(
                  byte[].class,
                  schema,
                  in -> in.bytes.read(in.readInt()),
                  (value, out) -> out.writeBytes(value));
          case FIXED ->
              pair(
                  byte[].class,
                  schema,
                  in -> in.bytes.read(schema.getFixedSize()),
                  (value, out) -> out.write(requireSize(schema, value)));
          case ENUM -> {
            List<String> symbols = schema.getEnumSymbols();
            yield pair(
                String.class,
                schema,
                in -> symbols.get(in.readChoice(symbols.size())),
                (value, out) -> EnumBinding.writeSymbol(schema, value, out));
          }
          default -> null;
        });
  }

  private static Optional<ScalarBinding> logical(Class<?> type, Schema schema) {
    return LogicalValues.conversion(type, schema)
        .flatMap(
            conversion ->
                plain(schema)
                    .map(
                        raw ->
                            new ScalarBinding(
                                type,
                                schema,
                                in -> conversion.fromRaw(requireNonNull(raw.own.read(in))),
                                (value, out) -> raw.write(conversion.toRaw(value), out))));
  }

  /** Covers the JDK's types for which Avro has no logical type, in Millrace's own form. */
  private static Optional<ScalarBinding> derived(Class<?> type, Schema schema) {
    Shape<Object> shape = Unchecked.cast(Shapes.exchanged(type));
    Schema expected = shape.schema();
    boolean narrowInt = type == Short.class || type == Byte.class;
    return expected.equals(schema) || (narrowInt && schema.getType() == Schema.Type.INT)
        ? Optional.of(new ScalarBinding(type, schema, in -> shape.read(in.bytes), shape::write))
        : Optional.empty();
  }

  private static <T> ScalarBinding pair(
      Class<T> type, Schema schema, ValueReader reader, BiConsumer<T, ByteWriter> writer) {
    return new ScalarBinding(
        type, schema, reader, (value, out) -> writer.accept(type.cast(value), out));
  }

  static byte[] requireSize(Schema schema, byte[] value) {
    if (value.length != schema.getFixedSize()) {
      throw new MillraceException(
          schema.getName() + " takes " + schema.getFixedSize() + " bytes, not " + value.length);
    }
    return value;
  }
}
