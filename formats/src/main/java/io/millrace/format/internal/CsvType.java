package io.millrace.format.internal;

import io.millrace.MillraceException;
import io.millrace.codec.internal.Handles;
import io.millrace.internal.Unchecked;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What the rows of a CSV file stand for: records of one class, or maps of texts. */
public final class CsvType<T> {
  private static final ClassValue<CsvType<?>> RECORDS =
      new ClassValue<>() {
        @Override
        protected CsvType<?> computeValue(Class<?> type) {
          return describe(type);
        }
      };

  /** It is empty if the header decides. */
  final List<CsvColumn> columns;

  final Function<@Nullable Object[], T> builder;
  final Function<T, List<?>> cells;

  private CsvType(
      List<CsvColumn> columns,
      Function<@Nullable Object[], T> builder,
      Function<T, List<?>> cells) {
    this.columns = columns;
    this.builder = builder;
    this.cells = cells;
  }

  /** Throws if a component cannot be a column. */
  public static <T> CsvType<T> ofRecord(Class<T> type) {
    return Unchecked.cast(RECORDS.get(type));
  }

  public static CsvType<Map<String, String>> ofMap(List<String> names) {
    Set<String> known = Set.copyOf(names);
    return new CsvType<>(
        names.stream().map(CsvColumn::ofText).toList(),
        values -> {
          var row = new LinkedHashMap<String, String>();
          for (int i = 0; i < values.length; i++) {
            row.put(names.get(i), (String) values[i]);
          }
          return row;
        },
        row -> {
          if (!known.containsAll(row.keySet())) {
            throw new MillraceException(
                "the row has " + row.keySet() + ", but the file has only " + names);
          }
          return names.stream().map(row::get).toList();
        });
  }

  private static CsvType<Object> describe(Class<?> type) {
    List<RecordComponent> components = List.of(type.getRecordComponents());
    List<CsvColumn> columns = components.stream().map(CsvColumn::of).toList();
    if (columns.isEmpty()) {
      throw new MillraceException(type.getSimpleName() + " has no components to be columns.");
    }
    MethodHandle builder = Handles.arrayBuilder(type);
    List<Method> accessors = components.stream().map(RecordComponent::getAccessor).toList();
    accessors.forEach(accessor -> accessor.setAccessible(true));
    return new CsvType<>(
        columns,
        values -> build(builder, values),
        record -> accessors.stream().map(accessor -> get(accessor, record)).toList());
  }

  private static Object build(MethodHandle builder, @Nullable Object[] values) {
    try {
      return (Object) builder.invokeExact(values);
    } catch (Throwable failure) {
      throw Unchecked.rethrown(failure);
    }
  }

  private static @Nullable Object get(Method accessor, Object record) {
    try {
      return accessor.invoke(record);
    } catch (ReflectiveOperationException e) {
      throw MillraceException.because(
          "cannot read " + accessor.getName(), Objects.requireNonNullElse(e.getCause(), e));
    }
  }
}
