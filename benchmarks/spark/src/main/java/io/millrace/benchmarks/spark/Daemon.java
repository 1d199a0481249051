package io.millrace.benchmarks.spark;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import org.apache.spark.deploy.master.Master;
import org.apache.spark.deploy.worker.Worker;

/**
 * Runs a standalone {@code master} or {@code worker}, given that word and then Spark's arguments.
 * It ends when its standard input closes, so neither it nor an executor can outlive the harness.
 */
public final class Daemon {
  private Daemon() {}

  public static void main(String[] arguments) {
    var watch = new Thread(Daemon::endWithParent, "parent-watch");
    watch.setDaemon(true);
    watch.start();
    String[] rest = Arrays.copyOfRange(arguments, 1, arguments.length);
    if (arguments[0].equals("master")) {
      Master.main(rest);
    } else {
      Worker.main(rest);
    }
  }

  private static void endWithParent() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      System.err.println("Lost the parent process: " + e);
    }
    System.exit(0);
  }
}
