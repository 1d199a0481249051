package io.millrace.file.internal;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Map;

/**
 * A file system without locks or file channels. An absolute path shows as its URI. A change of
 * names is durable when it returns, and a file's content when its stream is closed. An atomic move
 * may refuse to replace a file, with {@link FileAlreadyExistsException}.
 */
public abstract class RemoteFileSystem extends FileSystem {
  protected RemoteFileSystem() {}

  /** Says whether files in a directory can be opened to append or sync each write, and sealed. */
  public abstract boolean canAppendIn(Path directory) throws IOException;

  /** Says whether a file is known to be open for writing, in any process. */
  public abstract boolean isBeingWritten(Path file) throws IOException;

  /** Closes a file for whoever is writing it. What was synced stays, and later writes fail. */
  public abstract void seal(Path file) throws IOException;

  /** Returns a directory's entries with their attributes, without a request for each. */
  public abstract Map<Path, BasicFileAttributes> describe(Path directory) throws IOException;
}
