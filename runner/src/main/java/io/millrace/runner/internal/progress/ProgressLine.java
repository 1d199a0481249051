package io.millrace.runner.internal.progress;

import io.millrace.job.Job;
import java.io.Console;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Shows how far a job has come with restoring and catching up, and leaves no trace once it has.
 * Meanwhile it stands in for {@code System.out} and {@code System.err}. Without a terminal it does
 * nothing.
 */
public final class ProgressLine implements AutoCloseable {
  private static final long REDRAW_MILLIS = 250;

  private final CountDownLatch closed = new CountDownLatch(1);
  private final PrintStream out = System.out;
  private final PrintStream err = System.err;

  // Standard output is the one stream that a console vouches for.
  private final BottomLine line = new BottomLine(out);

  private ProgressLine() {}

  public static ProgressLine follow(Job job) {
    var progress = new ProgressLine();
    terminal().ifPresent(console -> progress.start(job, console.charset()));
    return progress;
  }

  @SuppressWarnings("SystemConsoleNull") // Before Java 22, and from 25, null means no terminal.
  private static Optional<Console> terminal() {
    return Optional.ofNullable(System.console())
        .filter(console -> !"dumb".equals(System.getenv("TERM")) && isTerminal(console));
  }

  /** Java 22 to 24 give a console for redirected streams too, and this method to tell. */
  private static boolean isTerminal(Console console) {
    try {
      return (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException olderJava) {
      return true;
    }
  }

  private void start(Job job, Charset charset) {
    System.setOut(new PrintStream(line.above(out), true, charset));
    System.setErr(new PrintStream(line.above(err), true, charset));
    var thread = new Thread(() -> redraw(job), "millrace-progress");
    thread.setDaemon(true);
    thread.start();
  }

  private void redraw(Job job) {
    var text = new ProgressText();
    long started = System.nanoTime();
    try {
      while (!closed.await(REDRAW_MILLIS, TimeUnit.MILLISECONDS)) {
        text.at(Duration.ofNanos(System.nanoTime() - started), job.status())
            .ifPresentOrElse(this::show, this::close);
      }
    } catch (InterruptedException e) {
      close();
    }
  }

  private synchronized void show(String text) {
    if (closed.getCount() > 0) {
      line.show(text);
    }
  }

  @Override
  public synchronized void close() {
    if (closed.getCount() > 0) {
      closed.countDown();
      line.erase();
      System.setOut(out);
      System.setErr(err);
    }
  }
}
