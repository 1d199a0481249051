package io.millrace.engine.internal.wire;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.internal.Unchecked;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.util.function.Consumer;

/**
 * Turns a task, a result or a broadcast value into bytes for another JVM of the same program. It is
 * Java's serialization, which here also takes {@link StandIns plain values} that do not declare it.
 * Records in bulk go as encoded pages, and never this way.
 */
public final class Wire {
  /** Something cannot leave its JVM. */
  public static final class StuckException extends MillraceException {
    private static final long serialVersionUID = 1;

    private StuckException(NotSerializableException cause) {
      super("it holds a " + cause.getMessage() + ", which is not Serializable", cause);
    }

    /** Returns the refusal for users, which names the part of their program. */
    public MillraceException refusalOf(String part) {
      return new MillraceException(
          "Cannot send "
              + part
              + " to the cluster: "
              + getMessage()
              + ".\nCapture only what the function needs, or make the object where it is used, as PerTask does.",
          this);
    }
  }

  private Wire() {}

  public static byte[] encode(Object value) {
    return encode(value, unused -> {});
  }

  /** Also shows each object that the value holds, the outer ones first. */
  public static byte[] encode(Object value, Consumer<Object> witness) {
    var bytes = new ByteWriter();
    try (var out = new Out(bytes, witness)) {
      out.writeObject(value);
    } catch (NotSerializableException e) {
      throw new StuckException(e);
    } catch (IOException e) {
      throw new MillraceException("it cannot be serialized: " + e, e);
    }
    return bytes.toByteArray();
  }

  /** Throws, naming a part of the user's program, unless a value can be encoded. */
  public static void requireSendable(Object value, String part) {
    try {
      encode(value);
    } catch (StuckException e) {
      throw e.refusalOf(part);
    }
  }

  /** Reads what this program encoded, with the classes of the thread's context loader. */
  @SuppressWarnings({"BanSerializableRead", "TypeParameterUnusedInFormals"})
  public static <T> T decode(byte[] bytes) {
    try (var in = new In(new ByteArrayInputStream(bytes))) {
      return Unchecked.cast(in.readObject());
    } catch (ClassNotFoundException e) {
      throw new MillraceException(
          "the class " + e.getMessage() + " is missing here; give its jar to every machine", e);
    } catch (IOException e) {
      throw new MillraceException("it cannot be deserialized: " + e, e);
    }
  }

  static Class<?> classNamed(String name) throws ClassNotFoundException {
    try {
      return Class.forName(name, false, Thread.currentThread().getContextClassLoader());
    } catch (ClassNotFoundException notTheUsers) {
      return Class.forName(name);
    }
  }

  private static final class Out extends ObjectOutputStream {
    private final Consumer<Object> witness;

    Out(OutputStream out, Consumer<Object> witness) throws IOException {
      super(out);
      this.witness = witness;
      enableReplaceObject(true);
    }

    @Override
    protected Object replaceObject(Object value) {
      witness.accept(value);
      if (value instanceof SerializedLambda function) {
        return MethodReference.inPlaceOf(function);
      }
      return value instanceof Serializable
          ? MethodReference.behind(value).orElse(value)
          : StandIns.of(value);
    }
  }

  private static final class In extends ObjectInputStream {
    In(InputStream in) throws IOException {
      super(in);
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass described)
        throws IOException, ClassNotFoundException {
      try {
        return classNamed(described.getName());
      } catch (ClassNotFoundException primitive) {
        return super.resolveClass(described);
      }
    }
  }
}
