package io.millrace.io;

import io.millrace.MillraceException;
import io.millrace.file.internal.RemoteFileSystems;
import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds files by a local path or a URI, such as {@code hdfs://namenode/jobs/sales}. */
public final class Locations {
  /** A scheme has two letters or more, since one is a Windows drive. */
  private static final Pattern URI =
      Pattern.compile("([A-Za-z][A-Za-z0-9+.-]+):(?://([^/]*)|(?=/))(.*)", Pattern.DOTALL);

  private Locations() {}

  /**
   * Returns a path that checkpoints, savepoints and the file connectors take. As in Hadoop, a URI's
   * path is taken as it is spelled, without percent escapes. An absolute path's {@code toString()}
   * gives a text by which another JVM finds the same place. Nothing is contacted until it is used.
   *
   * @throws MillraceException if the text is no path, or needs {@code millrace-hadoop-files} and
   *     Hadoop's client where they are not on the class path
   */
  public static Path of(String text) {
    Matcher uri = URI.matcher(text);
    try {
      return uri.matches()
          ? of(
              uri.group(1).toLowerCase(Locale.ROOT),
              Objects.toString(uri.group(2), ""),
              uri.group(3).isEmpty() ? "/" : uri.group(3))
          : Path.of(text);
    } catch (InvalidPathException e) {
      throw new MillraceException("'" + text + "' is not a path: " + e.getReason(), e);
    }
  }

  private static Path of(String scheme, String authority, String path) {
    if (authority.matches(".*:.*@.*")) {
      throw new MillraceException(
          "A URI is shown in logs, so it must hold no password. Put the one for "
              + scheme
              + " in Hadoop's configuration.");
    } else if (!scheme.equals("file")) {
      return RemoteFileSystems.find(scheme, authority).getPath(path);
    } else if (!authority.isEmpty() && !authority.equals("localhost")) {
      throw new MillraceException(
          "file://" + authority + path + " names a host. A local file is written file:///PATH.");
    }
    return Path.of(path);
  }
}
