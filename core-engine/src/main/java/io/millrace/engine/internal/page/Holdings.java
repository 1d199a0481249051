package io.millrace.engine.internal.page;

import java.util.concurrent.atomic.AtomicLong;

/** Pages that wait to be read: in memory while the pool allows, and then in a file. */
public final class Holdings implements AutoCloseable {
  private final MemoryPool pool;
  private final SpillFile file;
  private final AtomicLong taken = new AtomicLong();

  public Holdings(Workspace workspace) {
    pool = workspace.shuffled();
    file = new SpillFile(workspace);
  }

  public Page keep(byte[] page) {
    if (!pool.tryTake(page.length)) {
      return file.add(page);
    }
    taken.addAndGet(page.length);
    return new Page.OnHeap(page);
  }

  public long spilledBytes() {
    return file.size();
  }

  /** Frees the memory and the file. Any thread may call it, any number of times. */
  @Override
  public void close() {
    if (taken.get() >= 0) {
      pool.giveBack(Math.max(0, taken.getAndSet(-1)));
      file.close();
    }
  }
}
