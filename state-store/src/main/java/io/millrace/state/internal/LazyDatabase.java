package io.millrace.state.internal;

import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A store's database, and the work that is owed to it. Whoever needs the database next opens it if
 * need be and does that work first, so nobody can tell that it was put off. After a snapshot that
 * is usually the thread that uploads, and batches go on meanwhile. Any thread may use it.
 */
final class LazyDatabase implements AutoCloseable {
  private final Path directory;
  private final long nativeBytes;
  private final Deque<Consumer<Database>> owed = new ArrayDeque<>();
  private @Nullable Database database;
  private boolean closed;

  LazyDatabase(Path directory, long nativeBytes) {
    this.directory = directory;
    this.nativeBytes = nativeBytes;
  }

  /** Puts off some work, which stays owed if it fails, and so must bear being done again. */
  synchronized void owe(Consumer<Database> work) {
    owed.addLast(work);
  }

  synchronized Database get() {
    requireOpen();
    if (database == null) {
      database = new Database(directory, nativeBytes);
    }
    while (!owed.isEmpty()) {
      owed.getFirst().accept(database);
      owed.removeFirst();
    }
    return database;
  }

  /** Does the work that is owed, and opens nothing if there is none. */
  synchronized void catchUp() {
    requireOpen();
    if (!owed.isEmpty()) {
      get();
    }
  }

  synchronized boolean isUsed() {
    return database != null || !owed.isEmpty();
  }

  private void requireOpen() {
    if (closed) {
      throw new StoreClosedException();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (database != null) {
      database.close();
    }
  }
}
