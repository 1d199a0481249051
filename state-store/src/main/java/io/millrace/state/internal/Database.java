package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.PassingException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Checkpoint;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.Snapshot;
import org.rocksdb.WriteBatch;

/** One RocksDB instance in a scratch directory. One thread at a time writes to it. */
final class Database implements AutoCloseable {
  /** Batches may have to wait for a compaction, so a larger database is left to RocksDB's own. */
  private static final long SMALL_BYTES = 128 << 20;

  /** A null value deletes the key. */
  @SuppressWarnings("ArrayRecordComponent") // It is held briefly, and never compared.
  record Write(byte[] key, byte @Nullable [] value) {}

  private final Path directory;
  private final RocksSettings settings;
  private final RocksDB rocks;
  private @Nullable MultiGet multiGet;

  /** Opens the files in a directory, or starts an empty database there. */
  Database(Path directory, long nativeBytes) {
    this.directory = directory;
    try {
      Files.createDirectories(directory);
      settings = new RocksSettings(requireNonNull(directory.getParent()), nativeBytes);
    } catch (IOException e) {
      throw failure(directory, e);
    }
    try {
      rocks = RocksDB.open(settings.options, directory.toString());
    } catch (RocksDBException e) {
      settings.close();
      throw failure(directory, e);
    }
  }

  byte @Nullable [] get(byte[] key) {
    try {
      return rocks.get(settings.reading, key);
    } catch (RocksDBException e) {
      throw failure(directory, e);
    }
  }

  /** Returns the value of each of up to {@link MultiGet#KEYS} keys, or null where there is none. */
  List<byte @Nullable []> getAll(List<byte[]> keys) {
    if (multiGet == null) {
      multiGet = new MultiGet(rocks, settings.reading);
    }
    try {
      return multiGet.fetch(keys);
    } catch (RocksDBException e) {
      throw failure(directory, e);
    }
  }

  /** Opens a cursor over the keys from {@code from} up to {@code until}. */
  Cursor scan(byte[] from, byte[] until) {
    Cursor cursor = cursor(until, null, false);
    cursor.seek(from);
    return cursor;
  }

  /** Opens a cursor that has yet to seek, on a snapshot or else on the keys as they are now. */
  Cursor cursor(byte[] until, @Nullable Snapshot snapshot, boolean fillsCache) {
    return new Cursor(
        rocks, directory, until, new ReadOptions().setSnapshot(snapshot).setFillCache(fillsCache));
  }

  Snapshot snapshot() {
    return rocks.getSnapshot();
  }

  void release(Snapshot snapshot) {
    rocks.releaseSnapshot(snapshot);
  }

  /** Opens a cursor over all rows of the key groups from {@code first} up to {@code end}. */
  Cursor scanGroups(int first, int end) {
    return scan(Address.startOf(first, 0).prefix(), Address.startOf(end, 0).prefix());
  }

  TableFile newTableFile() {
    return new TableFile(rocks, settings.options, directory);
  }

  void write(List<Write> writes) {
    try (var batch = new WriteBatch()) {
      for (Write each : writes) {
        if (each.value == null) {
          batch.delete(each.key);
        } else {
          batch.put(each.key, each.value);
        }
      }
      rocks.write(settings.writing, batch);
    } catch (RocksDBException e) {
      throw failure(directory, e);
    }
  }

  void deleteRange(byte[] from, byte[] until) {
    try {
      rocks.deleteRange(settings.writing, from, until);
    } catch (RocksDBException e) {
      throw failure(directory, e);
    }
  }

  /**
   * Rewrites a small database if it has had more deletions than it has keys left, and says whether
   * it did. RocksDB compacts only as writes come, so state that had all expired would keep its
   * space.
   */
  boolean compactIfMostlyDeleted(long deletions) {
    try (var flush = new FlushOptions().setWaitForFlush(true);
        var options =
            new CompactRangeOptions()
                .setBottommostLevelCompaction(
                    CompactRangeOptions.BottommostLevelCompaction.kForceOptimized)) {
      rocks.flush(flush);
      if (deletions < rocks.getLongProperty("rocksdb.estimate-num-keys")
          || rocks.getLongProperty("rocksdb.live-sst-files-size") > SMALL_BYTES) {
        return false;
      }
      rocks.compactRange(rocks.getDefaultColumnFamily(), null, null, options);
      return true;
    } catch (RocksDBException e) {
      throw failure(directory, e);
    }
  }

  /** Links a consistent copy of all files into a new directory. */
  void checkpoint(Path target) {
    try (var flush = new FlushOptions().setWaitForFlush(true);
        var checkpoint = Checkpoint.create(rocks)) {
      rocks.flush(flush);
      checkpoint.createCheckpoint(target.toString());
    } catch (RocksDBException e) {
      throw failure(directory, e);
    }
  }

  static MillraceException failure(Path directory, Exception cause) {
    // The files are scratch, so whatever is wrong with them, a rebuild may mend it.
    return new PassingException("The state in " + directory + " cannot be read or written", cause);
  }

  @Override
  public void close() {
    rocks.close();
    settings.close();
  }
}
