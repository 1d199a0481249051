package io.millrace.job;

import io.millrace.stream.State;
import java.nio.file.Path;
import java.util.List;

/**
 * A job that has been started. Any thread may use it. It keeps the JVM alive until it ends. A
 * thread that is interrupted while it waits here keeps its interrupt and gets a {@link
 * io.millrace.MillraceException}.
 *
 * <p>Only Millrace implements it, and may add methods.
 */
public interface Job extends AutoCloseable {
  /**
   * Returns the queries on a state of this job's pipeline, and throws if that has none of its name.
   */
  <K, V> StateQuery<K, V> query(State<K, V> state);

  /** Returns the queries on every state, for tools that do not know the pipeline's types. */
  List<StateQuery<Object, Object>> queries();

  /** Returns how the job stands now. It also answers during a restore and after the end. */
  JobStatus status();

  /**
   * Waits until the job has restored its state and is reading. It throws what stopped it before
   * that.
   */
  void awaitReady();

  /** Waits until the job has ended, and throws what it failed with, if it did. */
  void await();

  /**
   * Writes the state after the current batch to a new directory, and returns that batch. The job
   * goes on, also if this fails.
   *
   * @throws NotReadyException if the job ends first
   */
  long savepoint(Path directory);

  /**
   * Stops the job: it commits the current batch and takes a checkpoint, and open windows stay open.
   * It throws if that fails or takes longer than the stop timeout, and throws an earlier failure of
   * the job that {@link #await} has not. It may be called again.
   */
  @Override
  void close();
}
