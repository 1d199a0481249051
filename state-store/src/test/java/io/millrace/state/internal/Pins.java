package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads a store as a query does. */
final class Pins {
  private Pins() {}

  static <K> byte[] encode(Shape<K> shape, K key) {
    var out = new ByteWriter();
    shape.writeKey(key, out);
    return out.toByteArray();
  }

  static Optional<List<KeyCells>> read(StateStore store, long batch, Scope scope) {
    if (store.reads().pin(0, batch, scope) != CommittedReads.Outcome.PINNED) {
      return Optional.empty();
    }
    try (Pin pin = store.reads().pinned(0).orElseThrow()) {
      var found = new ArrayList<KeyCells>();
      pin.forEach(found::add);
      return Optional.of(found);
    }
  }
}
