package io.millrace.hadoop.internal;

import io.millrace.MillraceException;
import io.millrace.file.internal.RemoteFileSystem;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.FileStore;
import java.nio.file.FileSystems;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.hdfs.DistributedFileSystem;

/** One scheme and authority. Only HDFS is trusted to append, since only it can seal a file. */
final class HadoopFileSystem extends RemoteFileSystem {
  private static final Duration SEAL_TIMEOUT = Duration.ofMinutes(2);

  /** Asking again starts the recovery anew, so it must have had time to end. */
  private static final Duration SEAL_RETRY = Duration.ofSeconds(20);

  final String address;
  final Client client;

  private HadoopFileSystem(String address, URI root) {
    this.address = address;
    client = new Client(root);
  }

  static RemoteFileSystem at(String address) {
    try {
      return new HadoopFileSystem(address, new URI(address + "/"));
    } catch (URISyntaxException e) {
      throw new MillraceException(address + " is not the start of a URI: " + e.getReason(), e);
    }
  }

  @Override
  public boolean canAppendIn(Path directory) throws IOException {
    return HadoopPath.of(directory)
        .call(
            (store, path) ->
                store instanceof DistributedFileSystem
                    && !store.getFileStatus(path).isErasureCoded());
  }

  @Override
  public boolean isBeingWritten(Path file) throws IOException {
    return HadoopPath.of(file)
        .call(
            (store, path) ->
                store instanceof DistributedFileSystem hdfs && !hdfs.isFileClosed(path));
  }

  @Override
  public void seal(Path file) throws IOException {
    long start = System.nanoTime();
    long nextRequest = 0;
    while (isBeingWritten(file)) {
      long waited = System.nanoTime() - start;
      if (waited > SEAL_TIMEOUT.toNanos()) {
        throw new IOException("HDFS has not closed " + file + " for its last writer");
      } else if (waited >= nextRequest) {
        HadoopPath.of(file)
            .call((store, path) -> ((DistributedFileSystem) store).recoverLease(path));
        nextRequest = waited + SEAL_RETRY.toNanos();
      }
      try {
        Thread.sleep(50);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("interrupted while closing " + file);
      }
    }
  }

  @Override
  public Map<Path, BasicFileAttributes> describe(Path directory) throws IOException {
    return HadoopPath.of(directory)
        .call(
            (store, path) -> {
              var entries = new LinkedHashMap<Path, BasicFileAttributes>();
              for (FileStatus entry : store.listStatus(path)) {
                // Listing a file gives that file.
                if (entry.getPath().depth() == path.depth()) {
                  throw new NotDirectoryException(directory.toString());
                }
                entries.put(directory.resolve(entry.getPath().getName()), new Attributes(entry));
              }
              return entries;
            });
  }

  @Override
  public HadoopPath getPath(String first, String... more) {
    String text = more.length == 0 ? first : first + "/" + String.join("/", more);
    return new HadoopPath(
        this,
        first.startsWith("/"),
        Arrays.stream(text.split("/")).filter(name -> !name.isEmpty()).toList());
  }

  /** The JDK's matchers look at a path's text alone. */
  @Override
  public PathMatcher getPathMatcher(String syntaxAndPattern) {
    return FileSystems.getDefault().getPathMatcher(syntaxAndPattern);
  }

  @Override
  public FileSystemProvider provider() {
    return HadoopProvider.INSTANCE;
  }

  @Override
  public boolean isOpen() {
    return true;
  }

  @Override
  public boolean isReadOnly() {
    return false;
  }

  @Override
  public String getSeparator() {
    return "/";
  }

  @Override
  public Iterable<Path> getRootDirectories() {
    return List.of(getPath("/"));
  }

  @Override
  public Iterable<FileStore> getFileStores() {
    return List.of();
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return Set.of("basic");
  }

  @Override
  public void close() {
    throw new UnsupportedOperationException();
  }

  @Override
  public UserPrincipalLookupService getUserPrincipalLookupService() {
    throw new UnsupportedOperationException();
  }

  @Override
  public WatchService newWatchService() {
    throw new UnsupportedOperationException();
  }
}
