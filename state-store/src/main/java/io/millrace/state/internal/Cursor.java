package io.millrace.state.internal;

import java.nio.file.Path;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;

/** Walks a range of a database in key order. It must be closed before the database is. */
final class Cursor implements AutoCloseable {
  private final Path directory;
  private final Slice until;
  private final ReadOptions options;
  private final RocksIterator iterator;

  /** Opens a cursor that has yet to {@link #seek}, and owns its options. */
  Cursor(RocksDB rocks, Path directory, byte[] until, ReadOptions options) {
    this.directory = directory;
    this.until = new Slice(until);
    this.options = options.setIterateUpperBound(this.until);
    iterator = rocks.newIterator(options);
  }

  /** Says whether the cursor is on an entry. A failed read throws, and never looks like the end. */
  boolean hasEntry() {
    if (iterator.isValid()) {
      return true;
    }
    try {
      iterator.status();
      return false;
    } catch (RocksDBException e) {
      throw Database.failure(directory, e);
    }
  }

  byte[] key() {
    return iterator.key();
  }

  byte[] value() {
    return iterator.value();
  }

  void advance() {
    iterator.next();
  }

  void seek(byte[] key) {
    iterator.seek(key);
  }

  @Override
  public void close() {
    iterator.close();
    options.close();
    until.close();
  }
}
