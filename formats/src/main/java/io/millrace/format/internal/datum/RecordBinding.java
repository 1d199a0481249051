package io.millrace.format.internal.datum;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Handles;
import io.millrace.internal.Unchecked;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A Java record, whose components are matched with fields by name. */
final class RecordBinding implements Binding {
  /** {@code defaulted} says whether the field's default stands in when a writer lacks the field. */
  record Member(RecordComponent component, Schema.Field field, Place place, boolean defaulted) {}

  private final Class<?> type;
  private final Schema schema;
  private final List<Member> members;
  private final MethodHandle constructor;
  private final List<BiConsumer<Object, ByteWriter>> fieldWriters;

  RecordBinding(Class<?> type, Schema schema, List<Member> members) {
    this.type = type;
    this.schema = schema;
    this.members = members;
    constructor = Handles.arrayBuilder(type);
    fieldWriters = schema.getFields().stream().map(this::writerOf).toList();
  }

  /** Finds a field by its name, else by an alias, else whatever its case and underscores. */
  static Optional<Schema.Field> find(Schema record, String name, Set<String> aliases) {
    List<Schema.Field> alike =
        record.getFields().stream().filter(each -> plain(each.name()).equals(plain(name))).toList();
    Optional<Schema.Field> named =
        Stream.concat(Stream.of(name), aliases.stream())
            .map(record::getField)
            .filter(Objects::nonNull)
            .findFirst();
    if (named.isEmpty() && alike.size() > 1) {
      throw new MillraceException(
          "it could be any of the fields " + alike.stream().map(Schema.Field::name).toList());
    }
    return named.or(() -> alike.stream().findFirst());
  }

  static String nameOf(RecordComponent component) {
    return component.getDeclaringRecord().getSimpleName() + "." + component.getName();
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public Schema schema() {
    return schema;
  }

  @Override
  public void write(Object value, ByteWriter out) {
    for (BiConsumer<Object, ByteWriter> field : fieldWriters) {
      field.accept(value, out);
    }
  }

  @Override
  public ValueReader reader(Schema written) {
    if (written.getType() != Schema.Type.RECORD) {
      throw Binding.mismatch(type, written);
    }
    var steps = new ArrayList<BiConsumer<AvroInput, @Nullable Object[]>>();
    for (Schema.Field field : written.getFields()) {
      Consumer<AvroInput> skipper = Extents.skipper(field.schema());
      steps.add((in, values) -> skipper.accept(in));
    }
    var taken = new HashSet<String>();
    for (int i = 0; i < members.size(); i++) {
      int index = i;
      Member member = members.get(i);
      try {
        Optional<Schema.Field> source = sourceOf(member, written);
        if (source.isEmpty()) {
          Supplier<@Nullable Object> fallback = fallbackOf(member);
          steps.add((in, values) -> values[index] = fallback.get());
        } else if (taken.add(source.get().name())) {
          ValueReader reader = named(member, member.place().reader(source.get().schema()));
          steps.set(source.get().pos(), (in, values) -> values[index] = reader.read(in));
        } else {
          throw new MillraceException("another component is read from " + source.get().name());
        }
      } catch (MillraceException e) {
        throw MillraceException.because(nameOf(member.component()), e);
      }
    }
    if (taken.isEmpty() && !members.isEmpty() && !Place.isNamedAs(this, written)) {
      throw new MillraceException(
          written.getName() + " shares neither its name nor a field with " + type.getSimpleName());
    }
    return in -> {
      var values = new Object[members.size()];
      for (int i = 0; i < steps.size(); i++) {
        steps.get(i).accept(in, values);
      }
      return construct(values);
    };
  }

  /** A field that one member names exactly is not another's for being spelt alike. */
  private Optional<Schema.Field> sourceOf(Member member, Schema written) {
    Schema.Field own = member.field();
    return find(written, own.name(), own.aliases())
        .filter(
            found ->
                found.name().equals(own.name())
                    || own.aliases().contains(found.name())
                    || schema.getField(found.name()) == null);
  }

  private static ValueReader named(Member member, ValueReader reader) {
    return in -> {
      try {
        return reader.read(in);
      } catch (MillraceException e) {
        throw MillraceException.because(nameOf(member.component()), e);
      }
    };
  }

  /** A default is read anew for each record, since a list or an array can be changed. */
  private static Supplier<@Nullable Object> fallbackOf(Member member) {
    if (member.defaulted()) {
      byte[] bytes = DatumBinding.defaultOf(member.field());
      ValueReader reader = named(member, member.place().reader(member.field().schema()));
      return () -> {
        var in = new AvroInput().reset(bytes, 0, bytes.length);
        in.beginValue();
        return reader.read(in);
      };
    } else if (member.place().nullable()) {
      return member.place()::absent;
    }
    throw new MillraceException("the data has no such field, and there is no default");
  }

  private BiConsumer<Object, ByteWriter> writerOf(Schema.Field field) {
    List<Member> holders =
        members.stream().filter(each -> each.field().pos() == field.pos()).toList();
    if (holders.size() > 1) {
      throw new MillraceException(
          "two components of " + type.getSimpleName() + " match the field " + field.name());
    } else if (holders.size() == 1) {
      return writerOf(holders.get(0));
    } else if (field.hasDefaultValue()) {
      byte[] bytes = DatumBinding.defaultOf(field);
      return (record, out) -> out.write(bytes);
    }
    return (record, out) -> {
      throw new MillraceException(
          type.getSimpleName() + " lacks the field " + field.name() + ", which has no default");
    };
  }

  private static BiConsumer<Object, ByteWriter> writerOf(Member member) {
    Method accessor = member.component().getAccessor();
    accessor.setAccessible(true);
    return (record, out) -> {
      try {
        member.place().write(accessor.invoke(record), out);
      } catch (ReflectiveOperationException | RuntimeException e) {
        throw MillraceException.because(nameOf(member.component()), e);
      }
    };
  }

  private Object construct(@Nullable Object[] values) {
    try {
      return (Object) constructor.invokeExact(values);
    } catch (Throwable failure) {
      throw Unchecked.rethrown(failure);
    }
  }

  private static String plain(String name) {
    return name.replace("_", "").toLowerCase(Locale.ROOT);
  }
}
