package io.millrace.benchmarks.peer;

import java.io.IOException;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Reads a record's value. Each thread needs an instance of its own. */
public interface Decoder extends Serializable {
  /** Returns null for a record that the workload leaves out. */
  @Nullable Event decode(byte[] value) throws IOException;
}
