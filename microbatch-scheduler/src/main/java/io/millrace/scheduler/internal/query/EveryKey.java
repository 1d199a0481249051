package io.millrace.scheduler.internal.query;

import io.millrace.state.internal.KeyCells;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/** Keeps all keys, with a value or without. A single key may be of any size. */
final class EveryKey implements Sieve {
  private final List<KeyCells> keys = new ArrayList<>();
  private long bytes;

  @Override
  public void visit(KeyCells key) {
    keys.add(key);
    bytes += key.bytes();
    if (keys.size() > 1) {
      Sieve.requireRoom(bytes);
    }
  }

  @Override
  public Kept kept() {
    keys.sort(Comparator.comparing(KeyCells::key, Arrays::compareUnsigned));
    return new Kept(keys, null);
  }
}
