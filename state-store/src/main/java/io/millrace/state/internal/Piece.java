package io.millrace.state.internal;

import io.millrace.engine.internal.table.KeyGroups;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What a reader takes at one time: a range of one key group's keys, or one key. */
@SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
record Piece(int group, byte[] from, byte @Nullable [] until, boolean isOneKey) {
  static Piece ofKey(KeyGroups groups, byte[] key) {
    return new Piece(groups.groupOf(RowFilter.packed(key).hash()), key, KeyChoice.after(key), true);
  }

  /** Cuts a choice into the pieces that lie in a store. */
  static Iterator<Piece> of(KeyChoice choice, StoreConfig config) {
    List<byte[]> listed = choice.listed();
    if (listed == null) {
      return IntStream.range(config.firstGroup(), config.endGroup())
          .mapToObj(group -> new Piece(group, choice.from(), choice.until(), false))
          .iterator();
    }
    var pieces = new ArrayList<Piece>();
    for (byte[] key : listed) {
      Piece piece = ofKey(config.groups(), key);
      if (piece.group >= config.firstGroup()
          && piece.group < config.endGroup()
          && holds(choice.from(), choice.until(), key)) {
        pieces.add(piece);
      }
    }
    return pieces.iterator();
  }

  /** Returns this piece without the keys from one on, which may leave one key as it is. */
  Piece endingAt(byte @Nullable [] end) {
    return end == null || isOneKey || !KeyChoice.isBefore(end, until)
        ? this
        : new Piece(group, from, end, false);
  }

  boolean holds(byte[] key) {
    return holds(from, until, key);
  }

  private static boolean holds(byte[] from, byte @Nullable [] until, byte[] key) {
    return KeyChoice.isBefore(key, until) && Arrays.compareUnsigned(key, from) >= 0;
  }

  byte[] firstStored(Address address) {
    return address.prefix(from);
  }

  byte[] endStored(Address address) {
    return until == null ? address.next().prefix() : address.prefix(until);
  }
}
