package io.millrace.benchmarks.trial;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Owns the benchmark's files and child processes, and clears them away however the JVM is asked to
 * end.
 */
public final class Workspace implements AutoCloseable {
  private static final long STOP_SECONDS = 60;

  private final Path root;
  private final Path disposable;
  private final Deque<Process> processes = new ArrayDeque<>();
  private boolean closed;

  private Workspace(Path root, boolean keep) {
    this.root = root.toAbsolutePath();
    disposable = keep ? this.root.resolve("trials") : this.root;
  }

  /**
   * Works in the given directory, where the broker's data is then kept, or else in a temporary one.
   */
  public static Workspace open(@Nullable Path kept) throws IOException {
    var workspace =
        kept == null
            ? new Workspace(Files.createTempDirectory("millrace-benchmarks"), false)
            : new Workspace(kept, true);
    Runtime.getRuntime().addShutdownHook(new Thread(workspace::close));
    return workspace;
  }

  Path brokerDirectory() {
    return root.resolve("broker");
  }

  public synchronized Path newDirectory() throws IOException {
    requireOpen();
    return Files.createTempDirectory(Files.createDirectories(disposable), "trial");
  }

  synchronized Process start(ProcessBuilder builder) throws IOException {
    requireOpen();
    Process process = builder.start();
    processes.push(process);
    return process;
  }

  /** Asks a process to end, so that a profiler can write its file, and kills it if it does not. */
  static void stop(Process process) {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.destroy();
    awaitEnd(process.toHandle());
    descendants.forEach(ProcessHandle::destroyForcibly);
  }

  static void awaitEnd(ProcessHandle process) {
    process.onExit().completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS).join();
    process.destroyForcibly();
    process.onExit().join();
  }

  /** Returns the processes that the children have started, which are Spark's executors. */
  synchronized List<ProcessHandle> grandchildren() {
    return processes.stream().filter(Process::isAlive).flatMap(Process::descendants).toList();
  }

  /** Deletes a tree, in which a process that is just ending may be deleting too. */
  synchronized void delete(Path path) {
    try {
      if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
          entries.forEach(this::delete);
        }
      }
      Files.delete(path);
    } catch (NoSuchFileException vanished) {
      // Gone is what was wanted.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new IOException("The benchmark was stopped.");
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    // Newest first, so that an engine still has its broker while it stops.
    processes.forEach(Workspace::stop);
    delete(disposable);
  }
}
