package io.millrace.runner.internal.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;

/** What a command line did, run in this JVM. */
record Outcome(int code, String out, String err) {
  static Outcome of(Map<String, String> environment, String... arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    int code =
        Main.execute(List.of(arguments), environment, new PrintWriter(out), new PrintWriter(err));
    return new Outcome(code, out.toString(), err.toString());
  }

  static Outcome of(String... arguments) {
    return of(Map.of(), arguments);
  }
}
