package io.millrace.codec.internal;

import static java.lang.invoke.MethodType.methodType;

import io.millrace.MillraceException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Method handles, which give per-type code that the JIT compiles as if written by hand. */
public final class Handles {
  private Handles() {}

  /** Finds a public instance method. */
  public static MethodHandle method(Class<?> owner, String name, MethodType type) {
    try {
      return MethodHandles.lookup().findVirtual(owner, name, type);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(owner.getName() + " lacks " + name, e);
    }
  }

  /**
   * Returns a handle of type {@code (source)Object} that builds a record. It calls the readers, one
   * per component and each taking the source, from first to last.
   */
  public static MethodHandle builder(Class<?> record, Class<?> source, List<MethodHandle> readers) {
    Class<?>[] types = componentTypes(record);
    var typed = new MethodHandle[types.length];
    Arrays.setAll(typed, i -> readers.get(i).asType(methodType(types[i], source)));
    try {
      Constructor<?> canonical = canonicalConstructor(record);
      MethodHandle build =
          MethodHandles.filterArguments(
              MethodHandles.lookup().unreflectConstructor(canonical), 0, typed);
      return MethodHandles.permuteArguments(
              build, methodType(record, source), new int[types.length])
          .asType(methodType(Object.class, source));
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw MillraceException.because("cannot call the constructor of " + record.getName(), e);
    }
  }

  /** Is {@link #builder} from an {@code Object[]} of the components' values. */
  public static MethodHandle arrayBuilder(Class<?> record) {
    MethodHandle element = MethodHandles.arrayElementGetter(Object[].class);
    return builder(
        record,
        Object[].class,
        IntStream.range(0, record.getRecordComponents().length)
            .mapToObj(i -> MethodHandles.insertArguments(element, 1, i))
            .toList());
  }

  /** Returns the constructor that takes all of a record's components, made accessible. */
  public static Constructor<?> canonicalConstructor(Class<?> record) throws NoSuchMethodException {
    Constructor<?> canonical = record.getDeclaredConstructor(componentTypes(record));
    canonical.setAccessible(true);
    return canonical;
  }

  private static Class<?>[] componentTypes(Class<?> record) {
    return Arrays.stream(record.getRecordComponents())
        .map(RecordComponent::getType)
        .toArray(Class<?>[]::new);
  }

  /** Returns a handle of type {@code (Object)Object} that reads one component of a record. */
  static MethodHandle getter(RecordComponent component) {
    try {
      Method accessor = component.getAccessor();
      accessor.setAccessible(true);
      return MethodHandles.lookup().unreflect(accessor).asType(MethodType.genericMethodType(1));
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw MillraceException.because("cannot read " + component, e);
    }
  }
}
