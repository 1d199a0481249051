package io.millrace.cluster.internal.executor;

import io.millrace.engine.internal.wire.Wire;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A broadcast value on its way. Spark keeps one instance per executor, so it is decoded once there.
 */
public final class Shipped implements Serializable {
  private static final long serialVersionUID = 1;

  private final byte[] encoded;
  private transient @Nullable Object value;

  public Shipped(byte[] encoded) {
    this.encoded = encoded;
  }

  synchronized Object value() {
    if (value == null) {
      value = Wire.<Object>decode(encoded);
    }
    return value;
  }
}
