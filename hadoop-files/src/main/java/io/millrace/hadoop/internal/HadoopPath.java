package io.millrace.hadoop.internal;

import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A path on a Hadoop file system. An absolute one shows as its URI, without escapes. */
record HadoopPath(HadoopFileSystem system, boolean absolute, List<String> names) implements Path {
  static HadoopPath of(Path path) {
    if (path instanceof HadoopPath ours) {
      return ours;
    }
    throw new ProviderMismatchException(path + " is not on a Hadoop file system");
  }

  <T> T call(Client.Request<T> request) throws IOException {
    return system.client.call(this, request);
  }

  org.apache.hadoop.fs.Path inStore() {
    return new org.apache.hadoop.fs.Path(null, null, "/" + String.join("/", normalize().names));
  }

  @Override
  public FileSystem getFileSystem() {
    return system;
  }

  @Override
  public boolean isAbsolute() {
    return absolute;
  }

  @Override
  public @Nullable Path getRoot() {
    return absolute ? new HadoopPath(system, true, List.of()) : null;
  }

  @Override
  public @Nullable Path getFileName() {
    return names.isEmpty() ? null : getName(names.size() - 1);
  }

  @Override
  public @Nullable Path getParent() {
    return names.size() > (absolute ? 0 : 1)
        ? new HadoopPath(system, absolute, names.subList(0, names.size() - 1))
        : null;
  }

  @Override
  public int getNameCount() {
    return names.size();
  }

  @Override
  public Path getName(int index) {
    return subpath(index, index + 1);
  }

  @Override
  public Path subpath(int from, int to) {
    return new HadoopPath(system, false, names.subList(from, to));
  }

  @Override
  public boolean startsWith(Path other) {
    return other instanceof HadoopPath start
        && start.names.size() <= names.size()
        && start.equals(new HadoopPath(system, absolute, names.subList(0, start.names.size())));
  }

  @Override
  public boolean endsWith(Path other) {
    int from = names.size() - other.getNameCount();
    return other.isAbsolute()
        ? equals(other)
        : from >= 0 && subpath(from, names.size()).equals(other);
  }

  @Override
  public HadoopPath normalize() {
    var kept = new ArrayList<String>();
    for (String name : names) {
      if (name.equals("..") && !kept.isEmpty() && !kept.get(kept.size() - 1).equals("..")) {
        kept.remove(kept.size() - 1);
      } else if (!name.equals(".") && !(name.equals("..") && absolute)) {
        kept.add(name);
      }
    }
    return new HadoopPath(system, absolute, kept);
  }

  @Override
  public Path resolve(Path other) {
    HadoopPath below = of(other);
    return below.absolute
        ? below
        : new HadoopPath(
            system, absolute, Stream.concat(names.stream(), below.names.stream()).toList());
  }

  @Override
  public Path relativize(Path other) {
    List<String> from = normalize().names;
    List<String> to = of(other).normalize().names;
    int shared = 0;
    while (shared < Math.min(from.size(), to.size()) && from.get(shared).equals(to.get(shared))) {
      shared++;
    }
    var way = new ArrayList<>(Collections.nCopies(from.size() - shared, ".."));
    way.addAll(to.subList(shared, to.size()));
    return new HadoopPath(system, false, way);
  }

  @Override
  public URI toUri() {
    return URI.create(system.address + inStore().toUri().getRawPath());
  }

  @Override
  public HadoopPath toAbsolutePath() {
    return new HadoopPath(system, true, names);
  }

  @Override
  public Path toRealPath(LinkOption... options) throws IOException {
    system.provider().checkAccess(this);
    return toAbsolutePath().normalize();
  }

  @Override
  public WatchKey register(
      WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers) {
    throw new UnsupportedOperationException();
  }

  @Override
  public int compareTo(Path other) {
    return toString().compareTo(other.toString());
  }

  @Override
  public String toString() {
    return (absolute ? system.address + "/" : "") + String.join("/", names);
  }
}
