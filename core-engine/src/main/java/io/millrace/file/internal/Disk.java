package io.millrace.file.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * File operations, local or remote, that are durable once they return. Unlike those of {@link
 * Files}, its questions throw in an outage, and do not answer that a file is absent.
 */
public final class Disk {
  private static final int BUFFER_BYTES = 64 << 10;

  /** Windows cannot open a directory as a channel. */
  private static final boolean SYNCS_DIRECTORIES =
      !System.getProperty("os.name").startsWith("Windows");

  private static final Pattern MANGLED_URI =
      Pattern.compile("[A-Za-z][A-Za-z0-9+.-]+:/.*", Pattern.DOTALL);

  /** Writes what a file is to hold. It may close the stream. */
  @FunctionalInterface
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private Disk() {}

  public static boolean isRemote(Path path) {
    return path.getFileSystem() instanceof RemoteFileSystem;
  }

  /** Returns the absolute path, and refuses a URI that {@code Path.of} has made a local one. */
  public static Path absolute(Path path) {
    if (!isRemote(path) && MANGLED_URI.matcher(path.toString()).matches()) {
      throw new MillraceException(
          "The local path " + path + " looks like a URI. Make it with Locations.of, not Path.of.");
    }
    return path.toAbsolutePath();
  }

  /** Is {@link #absolute} for what cannot be on a remote file system. */
  public static Path local(Path path, String what) {
    if (isRemote(path)) {
      throw new MillraceException(what + " must be on a local disk, but is at " + path + ".");
    }
    return absolute(path);
  }

  public static boolean canAppendIn(Path directory) throws IOException {
    return !(directory.getFileSystem() instanceof RemoteFileSystem remote)
        || remote.canAppendIn(directory);
  }

  /** Creates or replaces a file's content. Its name is durable once its directory is synced. */
  public static void write(Path file, Content content) throws IOException {
    write(
        file,
        content,
        StandardOpenOption.WRITE,
        StandardOpenOption.CREATE,
        StandardOpenOption.TRUNCATE_EXISTING);
  }

  private static void write(Path file, Content content, OpenOption... options) throws IOException {
    if (isRemote(file)) {
      try (OutputStream out = Files.newOutputStream(file, options)) {
        pour(content, out);
      }
    } else {
      try (var channel = FileChannel.open(file, options)) {
        pour(content, Channels.newOutputStream(channel));
        channel.force(true);
      }
    }
  }

  /** Adds to a file that exists. */
  public static void append(Path file, Content content) throws IOException {
    write(file, content, StandardOpenOption.APPEND);
  }

  private static void pour(Content content, OutputStream file) throws IOException {
    var out =
        new BufferedOutputStream(file, BUFFER_BYTES) {
          @Override
          public void close() throws IOException {
            flush();
          }
        };
    content.writeTo(out);
    out.flush();
  }

  /** Renames a file. Some remote stores throw {@link FileAlreadyExistsException} to replacing. */
  public static void move(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    sync(requireNonNull(to.getParent()));
  }

  public static void createDirectories(Path directory) throws IOException {
    Path parent = directory.toAbsolutePath().getParent();
    if (parent != null
        && attributes(directory).filter(BasicFileAttributes::isDirectory).isEmpty()) {
      createDirectories(parent);
      Files.createDirectories(directory);
      sync(parent);
    }
  }

  /** Makes the creation, renaming or deletion of a directory's files durable. */
  public static void sync(Path directory) throws IOException {
    if (SYNCS_DIRECTORIES && !isRemote(directory)) {
      try (FileChannel channel = FileChannel.open(directory)) {
        channel.force(true);
      }
    }
  }

  /** Makes the content of a local file durable, whoever wrote it. */
  public static void syncFile(Path file) throws IOException {
    try (var channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }

  public static Optional<BasicFileAttributes> attributes(Path path) throws IOException {
    try {
      return Optional.of(Files.readAttributes(path, BasicFileAttributes.class));
    } catch (NoSuchFileException absent) {
      return Optional.empty();
    }
  }

  public static boolean exists(Path path) throws IOException {
    return attributes(path).isPresent();
  }

  /** Returns a directory's entries, or none if it is absent. */
  public static List<Path> list(Path directory) throws IOException {
    try {
      return entries(directory);
    } catch (NoSuchFileException absent) {
      return List.of();
    }
  }

  /** Returns the attributes of the entries whose names are wanted. The directory must exist. */
  public static Map<Path, BasicFileAttributes> describe(Path directory, Predicate<String> wanted)
      throws IOException {
    var found = new LinkedHashMap<Path, BasicFileAttributes>();
    if (directory.getFileSystem() instanceof RemoteFileSystem remote) {
      found.putAll(remote.describe(directory));
      found.keySet().removeIf(entry -> !wanted.test(nameOf(entry)));
    } else {
      for (Path entry : entries(directory)) {
        if (wanted.test(nameOf(entry))) {
          attributes(entry).ifPresent(file -> found.put(entry, file));
        }
      }
    }
    return found;
  }

  public static String nameOf(Path path) {
    return String.valueOf(path.getFileName());
  }

  private static List<Path> entries(Path directory) throws IOException {
    var entries = new ArrayList<Path>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory)) {
      stream.forEach(entries::add);
    } catch (DirectoryIteratorException e) {
      throw requireNonNull(e.getCause());
    }
    return entries;
  }

  /** Deletes what is there. Links are not followed, and others may delete from it meanwhile. */
  public static void deleteTree(Path path) throws IOException {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      for (Path entry : list(path)) {
        deleteTree(entry);
      }
    }
    Files.deleteIfExists(path);
  }
}
