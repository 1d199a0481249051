package io.millrace.hadoop.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.jspecify.annotations.Nullable;

/** The operations of {@link Files} on Hadoop paths. Links, watches and locks are not among them. */
final class HadoopProvider extends FileSystemProvider {
  static final HadoopProvider INSTANCE = new HadoopProvider();

  private HadoopProvider() {}

  @Override
  public String getScheme() {
    return "hadoop";
  }

  @Override
  public InputStream newInputStream(Path file, OpenOption... options) throws IOException {
    return HadoopPath.of(file).call((store, path) -> store.open(path));
  }

  @Override
  public OutputStream newOutputStream(Path file, OpenOption... options) throws IOException {
    return new WriteStream(HadoopPath.of(file), List.of(options));
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path file, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (options.contains(StandardOpenOption.WRITE) || options.contains(StandardOpenOption.APPEND)) {
      throw new UnsupportedOperationException(file + " can be written only as a stream.");
    }
    return new ReadChannel(HadoopPath.of(file));
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path directory, DirectoryStream.Filter<? super Path> filter) throws IOException {
    var entries = new ArrayList<Path>();
    for (Path entry : HadoopPath.of(directory).system().describe(directory).keySet()) {
      if (filter.accept(entry)) {
        entries.add(entry);
      }
    }
    return new DirectoryStream<>() {
      @Override
      public Iterator<Path> iterator() {
        return entries.iterator();
      }

      @Override
      public void close() {}
    };
  }

  /** Unlike a local one, it makes missing parents too, and accepts a directory that is there. */
  @Override
  public void createDirectory(Path directory, FileAttribute<?>... attributes) throws IOException {
    if (!HadoopPath.of(directory).call((store, path) -> store.mkdirs(path))) {
      throw new FileSystemException(directory.toString(), null, "it could not be created");
    }
  }

  @Override
  public void delete(Path file) throws IOException {
    if (!HadoopPath.of(file).call((store, path) -> store.delete(path, false))) {
      checkAccess(file);
      throw new FileSystemException(file.toString(), null, "it could not be deleted");
    }
  }

  /** Only HDFS replaces a file in one step. Other stores refuse to. */
  @Override
  public void move(Path source, Path target, CopyOption... options) throws IOException {
    HadoopPath from = HadoopPath.of(source);
    HadoopPath to = HadoopPath.of(target);
    if (!from.system().equals(to.system())) {
      throw new AtomicMoveNotSupportedException(
          from.toString(), to.toString(), "they are on different file systems");
    }
    boolean replaces = options.length > 0;
    boolean moved =
        from.call(
            (store, path) -> {
              if (store instanceof DistributedFileSystem hdfs) {
                hdfs.rename(
                    path, to.inStore(), replaces ? Options.Rename.OVERWRITE : Options.Rename.NONE);
                return true;
              }
              // This rename would move the file into a directory of the target's name.
              return !store.exists(to.inStore()) && store.rename(path, to.inStore());
            });
    if (!moved) {
      checkAccess(from);
      checkAccess(requireNonNull(to.getParent()));
      throw Disk.exists(to)
          ? new FileAlreadyExistsException(to.toString())
          : new FileSystemException(from.toString(), to.toString(), "it could not be renamed");
    }
  }

  @Override
  public void copy(Path source, Path target, CopyOption... options) throws IOException {
    if (readAttributes(source, BasicFileAttributes.class).isDirectory()) {
      createDirectory(target);
      return;
    }
    try (InputStream in = newInputStream(source)) {
      Files.copy(in, target, options);
    }
  }

  @Override
  public void checkAccess(Path file, AccessMode... modes) throws IOException {
    readAttributes(file, BasicFileAttributes.class);
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path file, Class<A> type, LinkOption... options) throws IOException {
    if (type != BasicFileAttributes.class) {
      throw new UnsupportedOperationException(type.getName());
    }
    return type.cast(
        new Attributes(HadoopPath.of(file).call((store, path) -> store.getFileStatus(path))));
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path file, Class<V> type, LinkOption... options) {
    return null;
  }

  @Override
  public boolean isSameFile(Path one, Path other) {
    return one.normalize().equals(other.normalize());
  }

  @Override
  public boolean isHidden(Path file) {
    return Disk.nameOf(file).startsWith(".");
  }

  @Override
  public Map<String, Object> readAttributes(Path file, String names, LinkOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void setAttribute(Path file, String name, Object value, LinkOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileStore getFileStore(Path file) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileSystem newFileSystem(URI uri, Map<String, ?> environment) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileSystem getFileSystem(URI uri) {
    throw new UnsupportedOperationException();
  }

  @Override
  public Path getPath(URI uri) {
    throw new UnsupportedOperationException();
  }
}
