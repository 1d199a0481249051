package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Snapshot;

/**
 * A reader's hold on RocksDB. It reads without the store's lock, so that the writer never waits for
 * its disk. Its own lock keeps it from being closed in the middle of a read, which would crash the
 * JVM.
 */
final class DiskView {
  private final LazyDatabase database;
  private final Map<Integer, Cursor> cursors = new HashMap<>();
  private @Nullable Snapshot snapshot;
  private Runnable release = () -> {};
  private boolean closed;

  DiskView(LazyDatabase database) {
    this.database = database;
  }

  /** Makes all later cursors see RocksDB as it is now. The caller has the store's lock. */
  synchronized void freeze() {
    if (snapshot == null && !closed) {
      Database opened = database.get();
      Snapshot taken = opened.snapshot();
      snapshot = taken;
      release = () -> opened.release(taken);
    }
  }

  /** Opens the cursors for a piece in place of the last one's. The caller has the store's lock. */
  synchronized void open(Piece piece, List<Image> images) {
    requireOpen();
    closeCursors();
    var lastOfState = new HashMap<Integer, Address>();
    for (Image image : images) {
      if (image.isPartial()) {
        lastOfState.put(image.address().state(), image.address());
      }
    }
    lastOfState.forEach(
        (state, last) ->
            cursors.put(
                state, database.get().cursor(piece.endStored(last), snapshot, piece.isOneKey())));
  }

  /** Adds some entries of a range to a queue, and returns the key to go on from, if any is left. */
  synchronized byte @Nullable [] fetch(
      int state, byte[] from, byte[] until, int most, Deque<Image.Entry> into) {
    requireOpen();
    Cursor cursor = requireNonNull(cursors.get(state));
    for (cursor.seek(from); cursor.hasEntry(); cursor.advance()) {
      byte[] key = cursor.key();
      if (!KeyChoice.isBefore(key, until)) {
        break;
      } else if (into.size() == most) {
        return key;
      }
      into.add(new Image.Entry(Arrays.copyOfRange(key, Address.BYTES, key.length), cursor.value()));
    }
    return null;
  }

  private void requireOpen() {
    if (closed) {
      throw new StoreClosedException();
    }
  }

  private void closeCursors() {
    cursors.values().forEach(Cursor::close);
    cursors.clear();
  }

  synchronized void close() {
    closed = true;
    closeCursors();
    if (snapshot != null) {
      release.run();
      snapshot = null;
    }
  }
}
