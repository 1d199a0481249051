package io.millrace.chronicle.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/** The disk under a queue, which Chronicle neither waits for nor keeps from filling up. */
public final class QueueDisk {
  /** How much is left free unless the user says otherwise. */
  public static final long RESERVE_BYTES = 256L << 20;

  /** Linux alone promises that forcing a file also writes the pages of its memory maps. */
  public static final boolean FORCE_COVERS_MAPS = System.getProperty("os.name").equals("Linux");

  private QueueDisk() {}

  /**
   * Says why there is no room to write, if there is none. A write to a memory map that finds the
   * disk full can kill the JVM, so this is asked first.
   */
  public static Optional<String> shortage(Path directory, long bytes, long reserveBytes)
      throws IOException {
    long free = directory.toFile().getUsableSpace();
    if (free - bytes >= reserveBytes) {
      return Optional.empty();
    } else if (!Files.isDirectory(directory)) {
      throw new NoSuchFileException(directory.toString());
    }
    return Optional.of(
        "the disk of "
            + directory
            + " has "
            + (free >> 20)
            + " MiB free, and "
            + (reserveBytes >> 20)
            + " MiB must stay free");
  }
}
