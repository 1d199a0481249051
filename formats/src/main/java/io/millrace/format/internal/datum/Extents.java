package io.millrace.format.internal.datum;

import io.millrace.MillraceException;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.avro.Schema;

/**
 * Passes over values without building them. That skips the fields a type does not declare, and
 * vouches for data before Avro reads it, which would allocate whatever length the data claims.
 */
final class Extents {
  private final IdentityHashMap<Schema, Consumer<AvroInput>> records = new IdentityHashMap<>();

  private final BiFunction<Schema, Integer, Optional<String>> refusals;

  private Extents(BiFunction<Schema, Integer, Optional<String>> refusals) {
    this.refusals = refusals;
  }

  static Consumer<AvroInput> skipper(Schema schema) {
    return skipper(schema, (union, branch) -> Optional.empty());
  }

  /** Fails the values that take a branch of a union for which {@code refusals} gives a reason. */
  static Consumer<AvroInput> skipper(
      Schema schema, BiFunction<Schema, Integer, Optional<String>> refusals) {
    return new Extents(refusals).of(schema);
  }

  private Consumer<AvroInput> of(Schema schema) {
    return switch (schema.getType()) {
      case NULL -> in -> {};
      case BOOLEAN -> in -> in.bytes.readBoolean();
      case INT -> AvroInput::readInt;
      case LONG -> in -> in.bytes.readLong();
      case FLOAT -> in -> in.skip(Float.BYTES);
      case DOUBLE -> in -> in.skip(Double.BYTES);
      case STRING, BYTES -> in -> in.skip(in.readInt());
      case FIXED -> in -> in.skip(schema.getFixedSize());
      case ENUM -> in -> in.readChoice(schema.getEnumSymbols().size());
      case ARRAY -> items(of(schema.getElementType()));
      case MAP -> items(of(Schema.create(Schema.Type.STRING)).andThen(of(schema.getValueType())));
      case UNION -> {
        List<Consumer<AvroInput>> branches =
            IntStream.range(0, schema.getTypes().size()).mapToObj(i -> branch(schema, i)).toList();
        yield in -> branches.get(in.readChoice(branches.size())).accept(in);
      }
      case RECORD -> record(schema);
    };
  }

  private Consumer<AvroInput> branch(Schema union, int index) {
    Optional<String> refusal = refusals.apply(union, index);
    return refusal.isEmpty()
        ? of(union.getTypes().get(index))
        : in -> {
          throw new MillraceException(refusal.get());
        };
  }

  private static Consumer<AvroInput> items(Consumer<AvroInput> item) {
    return in -> in.forEachItem(() -> item.accept(in));
  }

  private Consumer<AvroInput> record(Schema schema) {
    Consumer<AvroInput> known = records.get(schema);
    if (known != null) {
      return known;
    }
    var fields = new ArrayList<Consumer<AvroInput>>();
    Consumer<AvroInput> record =
        in -> {
          in.enterRecord();
          for (int i = 0; i < fields.size(); i++) {
            fields.get(i).accept(in);
          }
          in.leaveRecord();
        };
    // It is known before its fields are, since they may contain it.
    records.put(schema, record);
    schema.getFields().forEach(field -> fields.add(of(field.schema())));
    return record;
  }
}
