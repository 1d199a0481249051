package io.millrace.hadoop;

import io.millrace.io.internal.LocalFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.util.ShutdownHookManager;

/** One name node and one data node on loopback, started at first use and shared by a test JVM. */
public final class MiniHdfs {
  private static final MiniDFSCluster CLUSTER = start();

  private MiniHdfs() {}

  /** Returns the name node's {@code HOST:PORT}. */
  public static String authority() {
    return "127.0.0.1:" + CLUSTER.getNameNodePort();
  }

  static String httpAuthority() {
    return "127.0.0.1:" + CLUSTER.getNameNode().getHttpAddress().getPort();
  }

  /** Returns the URI of a directory that does not exist yet. */
  public static String newUri() {
    return "hdfs://" + authority() + "/" + UUID.randomUUID();
  }

  private static MiniDFSCluster start() {
    try {
      Path home = Files.createTempDirectory("millrace-hdfs");
      var configuration = new Configuration();
      // The data node learns of a lease recovery with its heartbeat.
      configuration.set("dfs.heartbeat.interval", "1s");
      configuration.setInt("dfs.namenode.handler.count", 4);
      configuration.setInt("dfs.datanode.handler.count", 2);
      configuration.setBoolean("fs.automatic.close", false);
      MiniDFSCluster cluster = new MiniDFSCluster.Builder(configuration, home.toFile()).build();
      cluster.waitActive();
      // The lowest priority runs after the data node's own hooks, which write files.
      ShutdownHookManager.get().addShutdownHook(() -> LocalFiles.deleteTree(home), 0);
      return cluster;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
