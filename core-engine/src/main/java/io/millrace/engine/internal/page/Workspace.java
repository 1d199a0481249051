package io.millrace.engine.internal.page;

import io.millrace.MillraceException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The memory and the scratch directory that the tasks of one JVM share. */
public final class Workspace implements AutoCloseable {
  private static final int LEAST_PAGE_BYTES = 256;

  /** Below half of the smallest G1 region, so that no page is a humongous object. */
  private static final int MOST_PAGE_BYTES = 256 << 10;

  private final Path parent;
  private final MemoryPool sorting;
  private final MemoryPool shuffled;
  private final long taskBytes;
  private @Nullable ScratchDirectory directory;
  private long files;
  private boolean closed;

  /** Half of the memory is for running tasks, and half for shuffle output that waits to be read. */
  public Workspace(Path parent, long memoryBytes, int parallelism) {
    this.parent = parent;
    sorting = new MemoryPool(memoryBytes / 2);
    shuffled = new MemoryPool(memoryBytes / 2);
    taskBytes = memoryBytes / 2 / parallelism;
  }

  public MemoryPool sorting() {
    return sorting;
  }

  public MemoryPool shuffled() {
    return shuffled;
  }

  /** Returns one task's share of the memory for sorting. */
  public long taskBytes() {
    return taskBytes;
  }

  /** Returns the page size for a task that fills or reads that many at once. */
  public int pageBytes(int atOnce) {
    return (int)
        Math.max(LEAST_PAGE_BYTES, Math.min(MOST_PAGE_BYTES, taskBytes / 4 / Math.max(16, atOnce)));
  }

  Path newFile() {
    return newPath("spill");
  }

  /** Returns an unused name in the scratch directory. */
  public synchronized Path newPath(String extension) {
    if (closed) {
      throw new MillraceException("The engine is closed.");
    }
    // The system's cleaning of temporary files can take the directory of an engine that lives long.
    if (directory != null && !directory.exists()) {
      directory.close();
      directory = null;
    }
    if (directory == null) {
      directory = ScratchDirectory.createIn(parent);
    }
    return directory.resolve(++files + "." + extension);
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (directory != null) {
      directory.close();
    }
  }
}
