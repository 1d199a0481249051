package io.millrace.runner.internal.cli;

import io.millrace.MillraceException;
import io.millrace.runner.internal.demo.Demo;
import io.millrace.runner.internal.service.JobServer;
import io.millrace.runner.internal.service.ServerArguments;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "demo",
    description =
        "Starts a Kafka broker, feeds it orders, and shows a job's live totals until Ctrl-C.")
final class DemoCommand implements Runnable {
  @Mixin private ServerArguments http = new ServerArguments();

  @Override
  public void run() {
    var stop = new CountDownLatch(1);
    Shutdown.onSignal(stop::countDown);
    try (JobServer server = listen()) {
      Demo.run(server, stop);
    }
  }

  /** Without --http the port is 8080, or any free one if that is taken. */
  private JobServer listen() {
    try {
      return JobServer.listen(http.options(8080));
    } catch (MillraceException taken) {
      return JobServer.listen(http.options(0));
    }
  }
}
