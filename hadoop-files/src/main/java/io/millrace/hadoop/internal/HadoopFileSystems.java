package io.millrace.hadoop.internal;

import io.millrace.MillraceException;
import io.millrace.file.internal.RemoteFileSystem;
import io.millrace.file.internal.RemoteFileSystems;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The service's entry. It names no class of Hadoop's, so that it can say when they are missing. */
public final class HadoopFileSystems extends RemoteFileSystems {
  private static final String CLIENT = "org/apache/hadoop/fs/FileSystem.class";

  private final Map<String, RemoteFileSystem> opened = new ConcurrentHashMap<>();

  public HadoopFileSystems() {}

  @Override
  protected RemoteFileSystem open(String scheme, String authority) {
    return opened.computeIfAbsent(scheme + "://" + authority, HadoopFileSystems::create);
  }

  private static RemoteFileSystem create(String address) {
    if (HadoopFileSystems.class.getClassLoader().getResource(CLIENT) == null) {
      throw new MillraceException(
          "Cannot use "
              + address
              + ": Hadoop's client is not on the class path. Add hadoop-client-api and hadoop-client-runtime; ./millrace takes them from HADOOP_CLASSPATH or SPARK_HOME.");
    }
    return HadoopFileSystem.at(address);
  }
}
