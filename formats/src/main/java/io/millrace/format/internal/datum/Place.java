package io.millrace.format.internal.datum;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A field or an element, which is where unions and null are dealt with.
 *
 * @param branches the binding of each branch that fits the Java type, by its index
 * @param optional whether values are wrapped in {@link Optional}
 */
record Place(Schema schema, Map<Integer, Binding> branches, boolean nullable, boolean optional) {
  static Place of(
      Schema schema, Function<Schema, Binding> bind, boolean nullable, boolean optional) {
    var branches = new LinkedHashMap<Integer, Binding>();
    var failures = new ArrayList<MillraceException>();
    List<Schema> all = branchesOf(schema);
    for (int i = 0; i < all.size(); i++) {
      try {
        if (all.get(i).getType() != Schema.Type.NULL) {
          branches.put(i, bind.apply(all.get(i)));
        }
      } catch (MillraceException e) {
        failures.add(e);
      }
    }
    if (branches.isEmpty() && !failures.isEmpty()) {
      throw failures.get(0);
    }
    return new Place(schema, branches, nullable, optional);
  }

  static List<Schema> branchesOf(Schema schema) {
    return schema.isUnion() ? schema.getTypes() : List.of(schema);
  }

  /** Only among several does a record's name matter. */
  static boolean hasSeveralRecords(Schema schema) {
    return branchesOf(schema).stream().filter(each -> each.getType() == Schema.Type.RECORD).count()
        > 1;
  }

  /** Returns what stands for no value. */
  @Nullable Object absent() {
    return optional ? Optional.empty() : null;
  }

  void write(@Nullable Object given, ByteWriter out) {
    Object value = given instanceof Optional<?> wrapped ? wrapped.orElse(null) : given;
    if (value == null) {
      if (!schema.isNullable()) {
        throw new MillraceException("it is null, which the schema does not allow");
      } else if (schema.isUnion()) {
        out.writeLong(schema.getIndexNamed("null"));
      }
      return;
    }
    for (Map.Entry<Integer, Binding> branch : branches.entrySet()) {
      if (branch.getValue().type().isInstance(value)) {
        if (schema.isUnion()) {
          out.writeLong(branch.getKey());
        }
        branch.getValue().write(value, out);
        return;
      }
    }
    throw new MillraceException(
        "the schema has no place for a " + value.getClass().getSimpleName());
  }

  /** A branch of the writer's union that does not fit fails only the values that take it. */
  ValueReader reader(Schema written) {
    List<Schema> all = branchesOf(written);
    boolean byName = hasSeveralRecords(written);
    var readers = new ValueReader[all.size()];
    var failures = new ArrayList<MillraceException>();
    for (int i = 0; i < readers.length; i++) {
      try {
        readers[i] = branchReader(all.get(i), byName);
      } catch (MillraceException e) {
        // The failure of a null branch says the least, so it goes last.
        failures.add(all.get(i).isNullable() ? failures.size() : 0, e);
        readers[i] =
            in -> {
              throw new MillraceException(MillraceException.reason(e));
            };
      }
    }
    if (!failures.isEmpty() && failures.size() == readers.length) {
      throw failures.get(0);
    }
    return written.isUnion() ? in -> readers[in.readChoice(readers.length)].read(in) : readers[0];
  }

  private ValueReader branchReader(Schema written, boolean byName) {
    if (written.getType() == Schema.Type.NULL) {
      if (!nullable) {
        throw new MillraceException("it is null, but is not marked @Nullable");
      }
      return in -> absent();
    }
    var failure = new MillraceException("the schema has no place for " + written.getName());
    for (Binding binding : branches.values()) {
      try {
        boolean isRecord = binding instanceof RecordBinding || binding instanceof DatumBinding;
        if (!byName || !isRecord || isNamedAs(binding, written)) {
          ValueReader reader = binding.reader(written);
          return optional ? in -> Optional.ofNullable(reader.read(in)) : reader;
        }
      } catch (MillraceException e) {
        failure = e;
      }
    }
    throw failure;
  }

  static boolean isNamedAs(Binding binding, Schema written) {
    return binding.schema().getName().equals(written.getName())
        || binding.schema().getAliases().contains(written.getFullName());
  }
}
