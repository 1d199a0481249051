package io.millrace.scheduler.internal.query;

import io.millrace.Keyed;
import io.millrace.MillraceException;
import io.millrace.function.Mapper;
import io.millrace.internal.Unchecked;
import io.millrace.job.QueryException;
import io.millrace.stream.Windowed;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.IndexedRecord;
import org.jspecify.annotations.Nullable;

/**
 * Ranks values by a field that is named in text, for callers that cannot pass a function. Where the
 * path meets a list, such as a key's windows, the best of its elements counts.
 *
 * @param path the names that lead to the field; none for the value itself
 */
public record FieldRank(List<String> path, boolean highest)
    implements Mapper<Object, Comparable<Object>> {
  private static final ClassValue<Map<String, Method>> GETTERS =
      new ClassValue<>() {
        @Override
        protected Map<String, Method> computeValue(Class<?> type) {
          var getters = new LinkedHashMap<String, Method>();
          if (type.isRecord()) {
            for (RecordComponent component : type.getRecordComponents()) {
              Method getter = component.getAccessor();
              getter.trySetAccessible();
              getters.put(component.getName(), getter);
            }
          }
          return getters;
        }
      };

  @Override
  @SuppressWarnings("NullAway") // A query leaves out a value whose rank is null.
  public Comparable<Object> apply(Object value) {
    return Unchecked.cast(rankOf(value, 0));
  }

  private @Nullable Object rankOf(@Nullable Object value, int depth) {
    if (value == null) {
      return null;
    } else if (value instanceof Optional<?> optional) {
      return rankOf(optional.orElse(null), depth);
    } else if (value instanceof Collection<?> elements) {
      return bestOf(elements, depth);
    } else if (depth < path.size()) {
      return rankOf(fieldOf(value, path.get(depth)), depth + 1);
    } else if (value instanceof Comparable<?> && !(value instanceof IndexedRecord)) {
      return value;
    }
    throw refusal("A " + value.getClass().getSimpleName() + " has no order to rank by.", value);
  }

  private @Nullable Object bestOf(Collection<?> elements, int depth) {
    Object best = null;
    for (Object element : elements) {
      Object rank = rankOf(contentOf(element), depth);
      if (rank != null
          && BestKeys.isRank(rank)
          && (best == null || (BestKeys.compare(rank, best) > 0) == highest)) {
        best = rank;
      }
    }
    return best;
  }

  private static @Nullable Object contentOf(@Nullable Object element) {
    if (element instanceof Windowed<?, ?> window) {
      return window.value();
    }
    return element instanceof Keyed<?, ?> entry ? entry.value() : element;
  }

  /** A map may lack a key, and one case of a sealed type a field of another. */
  private static @Nullable Object fieldOf(Object value, String name) {
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .filter(entry -> String.valueOf(entry.getKey()).equals(name))
          .findFirst()
          .map(Map.Entry::getValue)
          .orElse(null);
    } else if (value instanceof IndexedRecord avro && avro.getSchema().getField(name) != null) {
      return avro.get(avro.getSchema().getField(name).pos());
    }
    Method getter = GETTERS.get(value.getClass()).get(name);
    if (getter != null) {
      try {
        return getter.invoke(value);
      } catch (ReflectiveOperationException e) {
        throw MillraceException.because("Cannot read the field '" + name + "'", e);
      }
    } else if (value instanceof Record
        && Stream.of(value.getClass().getInterfaces()).anyMatch(Class::isSealed)) {
      return null;
    }
    throw refusal("A " + value.getClass().getSimpleName() + " has no field '" + name + "'.", value);
  }

  private static QueryException refusal(String problem, Object value) {
    Collection<String> fields =
        value instanceof IndexedRecord avro
            ? avro.getSchema().getFields().stream().map(Schema.Field::name).toList()
            : GETTERS.get(value.getClass()).keySet();
    return new QueryException(
        QueryException.Kind.INVALID,
        fields.isEmpty()
            ? problem
            : problem + " Its fields are: " + String.join(", ", fields) + ".");
  }
}
