package io.millrace.state.internal;

import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tests the keys of rows against a choice, without copying them. Any thread may use it. */
final class RowFilter {
  private final EncodedKey from;
  private final @Nullable EncodedKey until;
  private final @Nullable KeyTable listed;

  RowFilter(KeyChoice choice) {
    from = packed(choice.from());
    byte[] end = choice.until();
    until = end == null ? null : packed(end);
    List<byte[]> keys = choice.listed();
    listed = keys == null ? null : tableOf(keys);
  }

  static EncodedKey packed(byte[] key) {
    return new EncodedKey().set(key, 0, key.length);
  }

  private static KeyTable tableOf(List<byte[]> keys) {
    var table = new KeyTable(0, false);
    keys.forEach(key -> table.findOrAdd(packed(key), EncodedKey.ROW));
    return table;
  }

  boolean accepts(Rows rows, int row) {
    return (until == null || rows.compareKey(row, until, EncodedKey.ROW) < 0)
        && rows.compareKey(row, from, EncodedKey.ROW) >= 0
        && (listed == null || listed.find(rows, row) != KeyTable.NOT_FOUND);
  }
}
