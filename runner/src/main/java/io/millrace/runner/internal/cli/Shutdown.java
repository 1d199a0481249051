package io.millrace.runner.internal.cli;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Turns SIGTERM and Ctrl-C into a clean stop, whose outcome decides the exit code. It handles the
 * signals itself, because a shutdown hook would race with those of Spark and Hadoop, which close
 * what the last checkpoint needs.
 */
final class Shutdown {
  private static final CompletableFuture<Boolean> EXITING = new CompletableFuture<>();

  private Shutdown() {}

  /**
   * Runs {@code stop} on the first signal. That must make the main thread finish, or else throw.
   */
  static void onSignal(Runnable stop) {
    var signalled = new AtomicBoolean();
    for (String signal : List.of("TERM", "INT", "HUP")) {
      handle(
          signal,
          () -> {
            if (!signalled.getAndSet(true) && !EXITING.isDone()) {
              stopOrHalt(stop);
            }
          });
    }
  }

  static void exit(int code) {
    System.out.flush();
    EXITING.complete(true);
    System.exit(code);
  }

  private static void stopOrHalt(Runnable stop) {
    try {
      stop.run();
    } catch (RuntimeException e) {
      // If the job itself failed, the main thread is already reporting that.
      if (!EXITING.completeOnTimeout(false, 1, TimeUnit.SECONDS).join()) {
        Runtime.getRuntime().halt(Main.report(e));
      }
    }
  }

  /** The JDK keeps {@code sun.misc.Signal} for this, but javac warns at any direct use of it. */
  private static void handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object proxy =
          Proxy.newProxyInstance(
              Shutdown.class.getClassLoader(),
              new Class<?>[] {handler},
              (self, method, arguments) -> {
                if (method.getDeclaringClass() == Object.class) {
                  return method.invoke(action, arguments);
                }
                action.run();
                return null;
              });
      signal
          .getMethod("handle", signal, handler)
          .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
    } catch (InvocationTargetException e) {
      System.err.println("The JVM keeps SIG" + name + " to itself, so that will not stop cleanly.");
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This Java has no module jdk.unsupported.", e);
    }
  }
}
