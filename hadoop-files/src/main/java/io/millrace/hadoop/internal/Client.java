package io.millrace.hadoop.internal;

import io.millrace.MillraceException;
import io.millrace.file.internal.RemoteFileSystems;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathIsNotEmptyDirectoryException;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.ipc.RemoteException;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.UserGroupInformation;
import org.jspecify.annotations.Nullable;

/** Connects to one Hadoop file system when it is first used, and words its failures as NIO does. */
final class Client {
  private static final List<String> SITE_FILES = List.of("core-site.xml", "hdfs-site.xml");

  /** HDFS would wait 400 ms whenever a file is closed before its last block has been reported. */
  private static final String CLOSE_RETRY = "dfs.client.block.write.locateFollowingBlock.";

  @FunctionalInterface
  interface Request<T> {
    T send(FileSystem store, Path path) throws IOException;
  }

  private final URI root;
  private @Nullable FileSystem store;
  private Map<String, String> settings = Map.of();

  Client(URI root) {
    this.root = root;
  }

  <T> T call(HadoopPath path, Request<T> request) throws IOException {
    FileSystem connected = store();
    try {
      return request.send(connected, path.inStore());
    } catch (IOException e) {
      throw translated(path, e);
    } catch (IllegalArgumentException e) {
      throw new MillraceException("Cannot use " + path + ": " + e.getMessage(), e);
    }
  }

  /** An earlier connection stays open when the settings change, since files may be open in it. */
  private synchronized FileSystem store() throws IOException {
    Map<String, String> wanted = RemoteFileSystems.settings();
    if (store == null || !wanted.equals(settings)) {
      store = connect(wanted);
      settings = wanted;
    }
    return store;
  }

  /** Hadoop's shared instances are closed by a shutdown hook, while a job is still stopping. */
  private FileSystem connect(Map<String, String> overrides) throws IOException {
    try {
      Configuration configuration = configuration(overrides);
      configuration.setBoolean("fs.automatic.close", false);
      return FileSystem.newInstance(root, configuration);
    } catch (UnsupportedFileSystemException e) {
      throw new MillraceException(
          "Cannot use "
              + root
              + ": Hadoop knows no file system '"
              + root.getScheme()
              + "'. Check the spelling, or add its connector to the class path.",
          e);
    } catch (RuntimeException e) {
      throw new MillraceException("Cannot use " + root + ": " + e.getMessage(), e);
    }
  }

  private static Configuration configuration(Map<String, String> overrides) {
    var configuration = new Configuration();
    configuration.setClassLoader(Client.class.getClassLoader());
    // Hadoop reads hdfs-site.xml from the class path only once HDFS's classes are loaded.
    configuration.addResource("hdfs-site.xml");
    String directory = System.getenv("HADOOP_CONF_DIR");
    for (String name : directory == null ? List.<String>of() : SITE_FILES) {
      var file = new File(directory, name);
      if (file.isFile()) {
        configuration.addResource(new Path(file.toURI()));
      }
    }
    overrides.forEach(configuration::set);
    if (!isChosen(configuration, CLOSE_RETRY + "initial.delay.ms")
        && !isChosen(configuration, CLOSE_RETRY + "retries")) {
      configuration.setInt(CLOSE_RETRY + "initial.delay.ms", 3);
      configuration.setInt(CLOSE_RETRY + "retries", 12);
    }
    if (!UserGroupInformation.isInitialized()) {
      // It would read the kind of authentication from the class path alone.
      UserGroupInformation.setConfiguration(configuration);
    }
    return configuration;
  }

  private static boolean isChosen(Configuration configuration, String key) {
    String[] sources = configuration.getPropertySources(key);
    return sources != null && !sources[sources.length - 1].endsWith("-default.xml");
  }

  static IOException translated(HadoopPath path, IOException failure) {
    IOException cause =
        failure instanceof RemoteException remote ? remote.unwrapRemoteException() : failure;
    String file = path.toString();
    IOException worded;
    if (cause instanceof FileSystemException) {
      return cause;
    } else if (cause instanceof FileNotFoundException) {
      worded = new NoSuchFileException(file);
    } else if (cause instanceof org.apache.hadoop.fs.FileAlreadyExistsException) {
      worded = new FileAlreadyExistsException(file);
    } else if (cause instanceof PathIsNotEmptyDirectoryException) {
      worded = new DirectoryNotEmptyException(file);
    } else if (cause instanceof AccessControlException) {
      worded = new AccessDeniedException(file, null, firstLine(cause));
    } else {
      worded = new FileSystemException(file, null, firstLine(cause));
    }
    worded.initCause(cause);
    return worded;
  }

  /** A server's failure has its stack trace in its message. */
  private static String firstLine(IOException failure) {
    return MillraceException.reason(failure).lines().findFirst().orElse("");
  }
}
