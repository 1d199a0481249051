package io.millrace.state.internal;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes entries that come in ascending key order. A long run becomes table files that RocksDB
 * takes over as they are, which is several times faster than its memtable; a short one is a write
 * batch, which is left owed to the database.
 */
final class SortedRun implements AutoCloseable {
  private static final int SHORT_RUN_BYTES = 256 << 10;
  private static final long FILE_BYTES = 128 << 20;

  private final LazyDatabase database;
  private final List<Database.Write> heldBack = new ArrayList<>();
  private @Nullable TableFile table;
  private long bytes;
  private long deletions;

  SortedRun(LazyDatabase database) {
    this.database = database;
  }

  /** A null value deletes the key. */
  void put(byte[] key, byte @Nullable [] value) {
    bytes += key.length + (value == null ? 0 : value.length);
    deletions += value == null ? 1 : 0;
    if (table != null) {
      table.add(key, value);
    } else {
      heldBack.add(new Database.Write(key, value));
      if (bytes > SHORT_RUN_BYTES) {
        startTable();
      }
    }
    if (bytes > FILE_BYTES) {
      finish();
    }
  }

  /** Deletes a range that holds so many keys. What is put into it afterwards stays. */
  void deleteRange(byte[] from, byte[] until, long keys) {
    database.owe(opened -> opened.deleteRange(from, until));
    deletions += keys;
  }

  long deletions() {
    return deletions;
  }

  private void startTable() {
    table = database.get().newTableFile();
    for (Database.Write each : heldBack) {
      table.add(each.key(), each.value());
    }
    heldBack.clear();
  }

  /** Hands all that was put so far to the database. */
  void finish() {
    if (table != null) {
      database.catchUp();
      table.ingest();
      close();
    }
    // Even if empty: only a write waits for compaction to catch up, and an ingestion does not.
    if (bytes > 0) {
      List<Database.Write> writes = List.copyOf(heldBack);
      database.owe(opened -> opened.write(writes));
      heldBack.clear();
    }
    bytes = 0;
  }

  @Override
  public void close() {
    if (table != null) {
      table.close();
      table = null;
    }
  }
}
