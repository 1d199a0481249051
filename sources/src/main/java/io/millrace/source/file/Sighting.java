package io.millrace.source.file;

import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/**
 * A file as one look found it.
 *
 * @param name its path below the source's directory
 * @param key stays the same when the file is renamed, where the file system has such a thing
 */
record Sighting(String name, String key, long size, long modifiedNanos) {
  private static final Pattern DEVICE = Pattern.compile("^\\p{XDigit}+(?=-\\d+$)");

  static Sighting of(String name, BasicFileAttributes file) {
    String key = Objects.toString(file.fileKey(), name);
    return new Sighting(
        name,
        // The JDK shows a Unix file's key as (dev=801,ino=17).
        key.replace("(dev=", "").replace(",ino=", "-").replace(")", "").replace(' ', '_'),
        file.size(),
        file.lastModifiedTime().to(TimeUnit.NANOSECONDS));
  }

  /**
   * Returns the part of a key that all machines agree on. Each gives a shared mount a device number
   * of its own.
   */
  static String inodeIn(String key) {
    return DEVICE.matcher(key).replaceFirst("");
  }

  boolean hasSameVersionAs(Sighting other) {
    return size == other.size
        && modifiedNanos == other.modifiedNanos
        && inodeIn(key).equals(inodeIn(other.key));
  }
}
