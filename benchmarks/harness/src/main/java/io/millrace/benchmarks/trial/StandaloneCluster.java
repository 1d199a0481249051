package io.millrace.benchmarks.trial;

import io.millrace.benchmarks.engine.Cluster;
import io.millrace.benchmarks.engine.SparkInstallation;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A Spark master and its one-core workers, as child processes on loopback. The workers may still be
 * registering when it has started, and an application waits for them.
 */
public final class StandaloneCluster implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Workspace workspace;
  private final Cluster cluster;
  private final Path log;
  private final Deque<Process> daemons = new ArrayDeque<>();

  private StandaloneCluster(Workspace workspace, Cluster cluster) {
    this.workspace = workspace;
    this.cluster = cluster;
    log = cluster.installation().directory().resolve("daemons.log");
  }

  public static StandaloneCluster start(Workspace workspace, Path home)
      throws IOException, InterruptedException {
    var installation = SparkInstallation.create(home, workspace.newDirectory());
    int port = freePort();
    String url = "spark://" + HOST + ":" + port;
    var started = new StandaloneCluster(workspace, new Cluster(url, installation));
    started.daemon("master", "--host", HOST, "--port", String.valueOf(port), "--webui-port", "0");
    // A worker that finds no master waits many seconds before it tries again.
    started.awaitMaster(port);
    for (int worker = 0; worker < Cluster.WORKERS; worker++) {
      String directory = installation.directory().resolve("worker-" + worker).toString();
      started.daemon(
          "worker",
          "--host",
          HOST,
          "--webui-port",
          "0",
          "--cores",
          "1",
          "--memory",
          Cluster.EXECUTOR_MEMORY,
          "--work-dir",
          directory,
          url);
    }
    return started;
  }

  public Cluster cluster() {
    return cluster;
  }

  private void daemon(String... arguments) throws IOException {
    ProcessBuilder daemon = cluster.installation().daemon(arguments).redirectErrorStream(true);
    daemons.push(
        workspace.start(daemon.redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))));
  }

  private void awaitMaster(int port) throws IOException, InterruptedException {
    long deadlineNanos = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      try {
        new Socket(InetAddress.getLoopbackAddress(), port).close();
        return;
      } catch (ConnectException notYet) {
        requireAlive();
        if (System.nanoTime() - deadlineNanos > 0) {
          throw new IOException("Spark's master does not listen on port " + port + ".", notYet);
        }
        Thread.sleep(100);
      }
    }
  }

  private void requireAlive() throws IOException {
    if (!daemons.stream().allMatch(Process::isAlive)) {
      throw new IOException("A process of the cluster has ended:\n" + Files.readString(log));
    }
  }

  private static int freePort() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  /** Fails if the cluster was not whole to the end, since its figures would then be unfair. */
  @Override
  public void close() throws IOException {
    try {
      requireAlive();
    } finally {
      daemons.forEach(Workspace::stop);
    }
  }
}
