package io.millrace.engine.internal.wire;

import io.millrace.MillraceException;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A method reference on its way. Where a class has two references to one method with different type
 * arguments, as {@code Long::sum} for adding an {@code Integer} and for merging, javac reads both
 * back as the first (JDK-8154236), which then fails its casts. This notices that, and links the
 * method itself.
 */
@SuppressWarnings("ArrayRecordComponent") // It exists only inside a serialized stream.
record MethodReference(
    String capturingClass,
    String functionClass,
    String functionMethod,
    String functionSignature,
    int kind,
    String targetClass,
    String targetMethod,
    String targetSignature,
    String typedSignature,
    Object[] captured)
    implements Serializable {

  /**
   * Returns what is sent for a function: this, if it refers to a method from a class of the
   * program.
   */
  static Object inPlaceOf(SerializedLambda function) {
    if (function.getImplMethodName().startsWith("lambda$")
        || function.getCapturingClass().startsWith("java/")) {
      return function;
    }
    return new MethodReference(
        function.getCapturingClass(),
        function.getFunctionalInterfaceClass(),
        function.getFunctionalInterfaceMethodName(),
        function.getFunctionalInterfaceMethodSignature(),
        function.getImplMethodKind(),
        function.getImplClass(),
        function.getImplMethodName(),
        function.getImplMethodSignature(),
        function.getInstantiatedMethodType(),
        IntStream.range(0, function.getCapturedArgCount())
            .mapToObj(function::getCapturedArg)
            .toArray());
  }

  private Object readResolve() {
    try {
      Class<?> origin = Wire.classNamed(capturingClass.replace('/', '.'));
      var described =
          new SerializedLambda(
              origin,
              functionClass,
              functionMethod,
              functionSignature,
              kind,
              targetClass,
              targetMethod,
              targetSignature,
              typedSignature,
              captured);
      Object function =
          accessible(origin.getDeclaredMethod("$deserializeLambda$", SerializedLambda.class))
              .invoke(null, described);
      var found =
          (SerializedLambda)
              accessible(function.getClass().getDeclaredMethod("writeReplace")).invoke(function);
      return found.getInstantiatedMethodType().equals(typedSignature) ? function : linked(origin);
    } catch (ReflectiveOperationException e) {
      throw new MillraceException(
          "the reference to "
              + targetMethod
              + " in "
              + capturingClass
              + " cannot be read back: "
              + e,
          e);
    }
  }

  private static Method accessible(Method method) {
    method.setAccessible(true);
    return method;
  }

  private Object linked(Class<?> origin) throws ReflectiveOperationException {
    ClassLoader loader = origin.getClassLoader();
    MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(origin, MethodHandles.lookup());
    Class<?> owner = Class.forName(targetClass.replace('/', '.'), false, loader);
    MethodType declared = MethodType.fromMethodDescriptorString(targetSignature, loader);
    MethodHandle target =
        switch (kind) {
          case MethodHandleInfo.REF_invokeStatic ->
              lookup.findStatic(owner, targetMethod, declared);
          case MethodHandleInfo.REF_newInvokeSpecial -> lookup.findConstructor(owner, declared);
          default -> lookup.findVirtual(owner, targetMethod, declared);
        };
    MethodType typed = MethodType.fromMethodDescriptorString(typedSignature, loader);
    MethodHandle call =
        MethodHandles.insertArguments(target.asFixedArity(), 0, captured)
            .asType(typed)
            .asType(typed.generic())
            .asSpreader(Object[].class, typed.parameterCount());
    Class<?> function = Class.forName(functionClass.replace('/', '.'), false, loader);
    return Proxy.newProxyInstance(loader, new Class<?>[] {function}, new Linked(call, this));
  }

  private record Linked(MethodHandle call, MethodReference reference) implements InvocationHandler {
    @Override
    public Object invoke(Object function, Method method, Object[] arguments) throws Throwable {
      if (method.isDefault()) {
        return InvocationHandler.invokeDefault(function, method, arguments);
      } else if (method.getDeclaringClass() == Object.class) {
        return method.getName().equals("equals")
            ? (Object) (function == arguments[0])
            : method.invoke(this);
      }
      return (Object) call.invokeExact(arguments);
    }
  }

  /** Returns the reference that a function was linked from, if it was. */
  static Optional<Object> behind(Object function) {
    return Proxy.isProxyClass(function.getClass())
            && Proxy.getInvocationHandler(function) instanceof Linked linked
        ? Optional.of(linked.reference)
        : Optional.empty();
  }
}
