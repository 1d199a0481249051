package io.millrace.io.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.file.internal.Disk;
import io.millrace.io.Locations;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Storage in a directory of any file system. It travels as the directory's name. */
public interface DirectoryStorage extends Storage {
  /** Returns storage for reading, or for writing names that nobody else writes. */
  static Storage at(Path directory) {
    return Disk.isRemote(directory)
        ? new RemoteStorage(directory.toAbsolutePath().toString())
        : LocalStorage.at(directory);
  }

  /** Returns the directory, in the form that {@link Locations#of} takes. */
  String root();

  default Path pathOf(String name) {
    return Locations.of(root()).resolve(name);
  }

  /** Returns a file's path, once its folder exists. */
  default Path prepare(String name) throws IOException {
    Path file = pathOf(name);
    Disk.createDirectories(requireNonNull(file.getParent()));
    return file;
  }

  @Override
  default void publish(String name, InputStream content) throws IOException {
    Path target = prepare(name);
    Path draft = pathOf(name + ".tmp");
    Disk.write(draft, content::transferTo);
    try {
      Disk.move(draft, target);
    } catch (FileAlreadyExistsException cannotReplace) {
      Files.delete(target);
      Disk.move(draft, target);
    }
  }

  @Override
  default InputStream open(String name) throws IOException {
    return Files.newInputStream(pathOf(name));
  }

  @Override
  default List<String> list(String folder) throws IOException {
    return Disk.list(pathOf(folder)).stream()
        .map(file -> folder + "/" + file.getFileName())
        .sorted()
        .toList();
  }

  @Override
  default void delete(String name) throws IOException {
    Files.deleteIfExists(pathOf(name));
  }

  @Override
  default String locate(String name) {
    return pathOf(name).toString();
  }
}
