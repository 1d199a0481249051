package io.millrace.engine.internal.wire;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.codec.internal.Handles;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.RecordComponent;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Serializable forms of records, {@code Optional} and the JDK's views of collections. */
final class StandIns {
  @SuppressWarnings("ArrayRecordComponent") // It exists only inside a serialized stream.
  private record Parts(Class<?> type, @Nullable Object[] components) implements Serializable {
    private Object readResolve() {
      try {
        return Handles.canonicalConstructor(type).newInstance(components);
      } catch (ReflectiveOperationException e) {
        throw unreachable(type, e);
      }
    }
  }

  private record Maybe(@Nullable Object content) implements Serializable {
    private Object readResolve() {
      return Optional.ofNullable(content);
    }
  }

  private StandIns() {}

  /** Returns what reads back as an equal value, or the value itself if nothing does. */
  static Object of(Object value) {
    if (value instanceof Record) {
      return partsOf(value);
    } else if (value instanceof Optional<?> optional) {
      return new Maybe(optional.orElse(null));
    } else if (!value.getClass().getPackageName().equals("java.util")) {
      return value;
    } else if (value instanceof Map.Entry<?, ?> entry) {
      return new AbstractMap.SimpleImmutableEntry<>(entry);
    } else if (value instanceof SortedSet<?> sorted) {
      return new TreeSet<>(sorted);
    } else if (value instanceof Set<?> set) {
      // Another kind of map may have its own idea of which keys are the same.
      return value.getClass().getName().matches("java\\.util\\.(Linked)?HashMap\\$.*")
          ? new LinkedHashSet<>(set)
          : value;
    }
    return value instanceof Collection<?> items && !value.getClass().getName().contains("Identity")
        ? new ArrayList<>(items)
        : value;
  }

  private static Parts partsOf(Object record) {
    RecordComponent[] declared = record.getClass().getRecordComponents();
    var components = new Object[declared.length];
    try {
      for (int i = 0; i < declared.length; i++) {
        Field field = record.getClass().getDeclaredField(declared[i].getName());
        field.setAccessible(true);
        components[i] = field.get(record);
      }
    } catch (ReflectiveOperationException e) {
      throw unreachable(record.getClass(), e);
    }
    return new Parts(record.getClass(), components);
  }

  private static MillraceException unreachable(
      Class<?> type, ReflectiveOperationException failure) {
    Throwable cause =
        failure instanceof InvocationTargetException ? requireNonNull(failure.getCause()) : failure;
    return MillraceException.because("the record " + type.getName() + " cannot be copied", cause);
  }
}
