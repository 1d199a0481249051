package io.millrace.checkpoint.internal;

import io.millrace.file.internal.Disk;
import io.millrace.io.internal.Storage;
import java.nio.file.Path;

/** One process's sole right to change a checkpoint. */
public interface Ownership extends AutoCloseable {
  /** Becomes the owner, creating the directory if needed, or throws with the name of its owner. */
  static Ownership take(Path directory) {
    return Disk.isRemote(directory) ? Tenure.begin(directory) : DirectoryLock.acquire(directory);
  }

  /** Says whether a job is running on the directory. */
  static boolean isTaken(Path directory) {
    return Disk.isRemote(directory) ? Tenure.isHeld(directory) : DirectoryLock.isHeld(directory);
  }

  /** Returns the storage through which the owner, and its tasks anywhere, make all changes. */
  Storage storage();

  @Override
  void close();
}
