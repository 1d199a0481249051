package io.millrace.codec.internal;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.function.Mapper;
import io.millrace.internal.Unchecked;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Shapes that keep Java's order where the stored ones do not. They serve data that lives no longer
 * than its program, whose bytes need not survive a change to its classes.
 */
final class NaturalOrder {
  private NaturalOrder() {}

  /** Returns a shape that sorts by time for a type with an offset, and any other as it is. */
  static Shape<?> of(Shape<?> stored) {
    if (stored.type() == OffsetDateTime.class) {
      return new ByInstant<OffsetDateTime>(Unchecked.cast(stored), OffsetDateTime::toInstant);
    } else if (stored.type() == ZonedDateTime.class) {
      return new ByInstant<ZonedDateTime>(Unchecked.cast(stored), ZonedDateTime::toInstant);
    } else if (stored.type() == OffsetTime.class) {
      return new ByInstant<OffsetTime>(
          Unchecked.cast(stored), time -> time.atDate(LocalDate.EPOCH).toInstant());
    }
    return stored;
  }

  @SuppressWarnings("EnumOrdinal") // The order of declaration is what is wanted.
  static Shape<?> ofEnum(Class<?> type) {
    List<Enum<?>> constants = List.of((Enum<?>[]) type.getEnumConstants());
    return new MappedShape<Integer, Enum<?>>(
        type, Unchecked.cast(Scalar.INT), constants::get, Enum::ordinal);
  }

  static Shape<?> ofSet(Shape<?> set) {
    return new MappedShape<Set<Object>, SortedSet<Object>>(
        TreeSet.class,
        Unchecked.cast(set),
        TreeSet::new,
        sorted -> withoutComparator(sorted, sorted.comparator()));
  }

  static Shape<?> ofMap(Shape<?> map) {
    return new MappedShape<Map<Object, Object>, SortedMap<Object, Object>>(
        TreeMap.class,
        Unchecked.cast(map),
        TreeMap::new,
        sorted -> withoutComparator(sorted, sorted.comparator()));
  }

  private static <T> T withoutComparator(T sorted, @Nullable Comparator<?> comparator) {
    if (comparator != null) {
      throw new MillraceException(
          "a sorted set or map has a comparator, which cannot be encoded; pass a codec made with Codec.as");
    }
    return sorted;
  }

  /** A key that starts with the instant that it stands for. */
  private record ByInstant<T>(Shape<T> shape, Mapper<T, Instant> instantOf)
      implements ReorderedShape<T> {
    @Override
    public void writeKey(T value, ByteWriter out) {
      Instant instant = instantOf.apply(value);
      KeyBytes.writeLong(instant.getEpochSecond(), out);
      out.writeFixedInt(instant.getNano());
      shape.writeKey(value, out);
    }

    @Override
    public T readKey(ByteReader in) {
      in.skip(Long.BYTES + Integer.BYTES);
      return shape.readKey(in);
    }

    @Override
    public String keySignature() {
      return "by instant " + shape.keySignature();
    }
  }
}
