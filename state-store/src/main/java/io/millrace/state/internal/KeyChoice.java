package io.millrace.state.internal;

import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Which encoded keys are wanted: those from {@code from} up to {@code until}, and of these only the
 * listed ones, if there is a list. No key is the start of another.
 *
 * @param until null for no end
 * @param listed distinct keys; null for all in the range
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
public record KeyChoice(byte[] from, byte @Nullable [] until, @Nullable List<byte[]> listed)
    implements Serializable {
  public static final KeyChoice ALL = new KeyChoice(new byte[0], null, null);

  public KeyChoice from(byte[] first) {
    return Arrays.compareUnsigned(first, from) > 0 ? new KeyChoice(first, until, listed) : this;
  }

  public KeyChoice until(byte @Nullable [] end) {
    return end != null && isBefore(end, until) ? new KeyChoice(from, end, listed) : this;
  }

  public KeyChoice withPrefix(byte[] prefix) {
    return from(prefix).until(after(prefix));
  }

  public KeyChoice only(Collection<byte[]> keys) {
    var kept = new TreeSet<byte[]>(Arrays::compareUnsigned);
    kept.addAll(keys);
    return new KeyChoice(
        from,
        until,
        listed == null ? List.copyOf(kept) : listed.stream().filter(kept::contains).toList());
  }

  /** Returns the partitions that may have one of the keys. */
  public List<Integer> partitions(KeyGroups placement) {
    var key = new EncodedKey();
    return listed == null
        ? IntStream.range(0, placement.partitions()).boxed().toList()
        : listed.stream()
            .map(
                each ->
                    placement.partitionOf(placement.groupOf(key.set(each, 0, each.length).hash())))
            .distinct()
            .sorted()
            .toList();
  }

  /** Says whether a key lies before an end, of which null is the last. */
  public static boolean isBefore(byte[] key, byte @Nullable [] end) {
    return end == null || Arrays.compareUnsigned(key, end) < 0;
  }

  /** Returns the first bytes that sort after all with a prefix, or null if there are none. */
  static byte @Nullable [] after(byte[] prefix) {
    for (int last = prefix.length - 1; last >= 0; last--) {
      if (prefix[last] != (byte) 0xFF) {
        byte[] next = Arrays.copyOf(prefix, last + 1);
        next[last]++;
        return next;
      }
    }
    return null;
  }
}
