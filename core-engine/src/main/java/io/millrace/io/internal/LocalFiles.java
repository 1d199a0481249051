package io.millrace.io.internal;

import io.millrace.MillraceException;
import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.nio.file.Path;

/** Clears away working directories. */
public final class LocalFiles {
  private LocalFiles() {}

  /**
   * Deletes a directory with all that is in it, if it exists. Links are not followed, and others
   * may delete from it meanwhile.
   */
  public static void deleteTree(Path directory) {
    try {
      Disk.deleteTree(directory);
    } catch (IOException e) {
      throw MillraceException.because("Cannot delete " + directory, e);
    }
  }
}
