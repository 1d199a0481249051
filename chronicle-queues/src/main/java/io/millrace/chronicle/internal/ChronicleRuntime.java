package io.millrace.chronicle.internal;

import io.millrace.MillraceException;
import java.util.ArrayList;
import java.util.List;

/** Readies the JVM for Chronicle. It has to run before any of Chronicle's classes is loaded. */
public final class ChronicleRuntime {
  private static final List<String> OPENED =
      List.of("java.lang", "java.lang.reflect", "java.io", "java.util", "sun.nio.ch");
  private static final String EXPORTED = "jdk.internal.ref";

  private ChronicleRuntime() {}

  /**
   * Turns Chronicle's usage reports, banner and disk monitor off, and throws if a JVM flag is
   * missing.
   */
  public static void require() {
    System.setProperty("chronicle.analytics.disable", "true");
    System.setProperty("chronicle.announcer.disable", "true");
    // The monitor remembers every queue's directory for good, and each journal segment is a queue.
    System.getProperties().putIfAbsent("chronicle.disk.monitor.disable", "true");
    Module base = Object.class.getModule();
    Module own = ChronicleRuntime.class.getModule();
    var missing = new ArrayList<String>();
    for (String name : OPENED) {
      if (!base.isOpen(name, own)) {
        missing.add("--add-opens=java.base/" + name + "=ALL-UNNAMED");
      }
    }
    if (!base.isExported(EXPORTED, own)) {
      missing.add("--add-exports=java.base/" + EXPORTED + "=ALL-UNNAMED");
    }
    if (!missing.isEmpty()) {
      throw new MillraceException(
          "This job uses Chronicle Queue, which needs more JVM flags. Run it with the millrace launcher, or add these:\n  "
              + String.join("\n  ", missing));
    }
  }
}
