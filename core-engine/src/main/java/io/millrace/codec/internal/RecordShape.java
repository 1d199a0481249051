package io.millrace.codec.internal;

import static java.lang.invoke.MethodType.methodType;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.internal.Unchecked;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A Java record: its components in order. It is read by a method handle built for its type. */
final class RecordShape implements Shape<Object> {
  private static final long serialVersionUID = 1;

  private static final int MOST_COPIES = 16;

  /** Each batch on a cluster brings new copies, whose new handles would each be compiled anew. */
  private static final ClassValue<Map<List<Object>, RecordShape>> COPIES =
      new ClassValue<>() {
        @Override
        protected Map<List<Object>, RecordShape> computeValue(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private final Class<?> type;
  private final String avroName;
  private final Slot[] slots;
  private final transient RecordComponent[] components;
  private final transient MethodHandle[] getters;
  private final transient MethodHandle valueReader;
  private final transient MethodHandle keyReader;

  RecordShape(Class<?> type, String avroName, List<Slot> slots) {
    this.type = type;
    this.avroName = avroName;
    this.slots = slots.toArray(Slot[]::new);
    components = type.getRecordComponents();
    getters = Arrays.stream(components).map(Handles::getter).toArray(MethodHandle[]::new);
    valueReader = builder(slots.stream().map(RecordShape::valueReader).toList());
    keyReader = builder(slots.stream().map(slot -> reader(slot, "readKey")).toList());
  }

  private MethodHandle builder(List<MethodHandle> readers) {
    return Handles.builder(type, ByteReader.class, readers);
  }

  private static MethodHandle valueReader(Slot slot) {
    return !slot.nullable() && slot.shape() instanceof Scalar scalar
        ? scalar.directReader().orElseGet(() -> reader(slot, "read"))
        : reader(slot, "read");
  }

  private static MethodHandle reader(Slot slot, String method) {
    return Handles.method(Slot.class, method, methodType(Object.class, ByteReader.class))
        .bindTo(slot);
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public Schema schema() {
    var fields = new ArrayList<Schema.Field>();
    for (int i = 0; i < slots.length; i++) {
      Schema schema = slots[i].schema();

      fields.add(new Schema.Field(components[i].getName(), schema, null, defaultOf(schema)));
    }
    return Schema.createRecord(avroName, null, null, false, fields);
  }

  /** Returns what a field starts as in values that were stored before it was added. */
  private static @Nullable Object defaultOf(Schema field) {
    return switch (field.getType()) {
      case UNION -> Schema.Field.NULL_DEFAULT_VALUE;
      case BOOLEAN -> false;
      case INT, LONG -> 0;
      case FLOAT, DOUBLE -> 0.0;
      default -> null;
    };
  }

  @Override
  public void write(Object value, ByteWriter out) {
    for (int i = 0; i < slots.length; i++) {
      try {
        slots[i].write(component(value, i), out);
      } catch (MillraceException e) {
        throw MillraceException.because(type.getSimpleName() + "." + components[i].getName(), e);
      }
    }
  }

  @Override
  public Object read(ByteReader in) {
    return build(valueReader, in);
  }

  @Override
  public void writeKey(Object value, ByteWriter out) {
    for (int i = 0; i < slots.length; i++) {
      slots[i].writeKey(component(value, i), out);
    }
  }

  @Override
  public Object readKey(ByteReader in) {
    return build(keyReader, in);
  }

  @Override
  public List<Slot> fields() {
    return List.of(slots);
  }

  @Override
  public String keySignature() {
    return IntStream.range(0, slots.length)
        .mapToObj(i -> components[i].getName() + ": " + slots[i].keySignature())
        .collect(Collectors.joining(", ", "{", "}"));
  }

  private @Nullable Object component(Object record, int index) {
    try {
      return (Object) getters[index].invokeExact(record);
    } catch (Throwable failure) {
      throw Unchecked.rethrown(failure);
    }
  }

  private static Object build(MethodHandle reader, ByteReader in) {
    try {
      return (Object) reader.invokeExact(in);
    } catch (Throwable failure) {
      throw Unchecked.rethrown(failure);
    }
  }

  private Object readResolve() {
    Map<List<Object>, RecordShape> copies = COPIES.get(type);
    if (copies.size() > MOST_COPIES) {
      copies.clear();
    }
    return copies.computeIfAbsent(
        List.of(avroName, List.of(slots)),
        unused -> new RecordShape(type, avroName, List.of(slots)));
  }
}
