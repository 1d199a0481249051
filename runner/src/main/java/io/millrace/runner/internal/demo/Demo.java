package io.millrace.runner.internal.demo;

import io.millrace.Keyed;
import io.millrace.MillraceException;
import io.millrace.examples.Sales;
import io.millrace.io.internal.LocalFiles;
import io.millrace.job.Job;
import io.millrace.job.JobStatus;
import io.millrace.job.NotReadyException;
import io.millrace.job.Page;
import io.millrace.job.StateQuery;
import io.millrace.launch.Parameters;
import io.millrace.runner.internal.broker.EmbeddedBroker;
import io.millrace.runner.internal.service.JobServer;
import io.millrace.scheduler.Millrace;
import io.millrace.stream.Windowed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Runs the sales example on an embedded broker, and prints its totals every second. */
public final class Demo {
  private static final String ORDERS = "orders";
  private static final String REPORTS = "reports";
  private static final Set<JobStatus.Phase> ENDED =
      Set.of(JobStatus.Phase.STOPPED, JobStatus.Phase.FAILED);

  private Demo() {}

  /** Runs until {@code stop} opens or the job is stopped over HTTP, and leaves no file behind. */
  public static void run(JobServer server, CountDownLatch stop) {
    try {
      Path directory = Files.createTempDirectory("millrace-demo");
      try {
        run(server, stop, directory);
      } finally {
        LocalFiles.deleteTree(directory);
      }
    } catch (IOException e) {
      throw MillraceException.because("Cannot set up the demo", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void run(JobServer server, CountDownLatch stop, Path directory)
      throws IOException, InterruptedException {
    Path products = Files.writeString(directory.resolve("products.csv"), OrderFeed.productsCsv());
    System.err.println("Starting a Kafka broker...");
    try (var broker = EmbeddedBroker.start(directory.resolve("kafka"), 0)) {
      broker.createTopics(4, ORDERS, REPORTS);
      var parameters =
          Parameters.of(
              Map.of(
                  "bootstrap",
                  broker.bootstrap(),
                  "input",
                  ORDERS,
                  "output",
                  REPORTS,
                  "products",
                  products.toString()));
      try (var feed = new OrderFeed(broker.bootstrap(), ORDERS);
          Job job =
              Millrace.start(new Sales().define(parameters), directory.resolve("checkpoint"))) {
        server.serve(job);
        feed.start();
        StateQuery<Object, Object> totals = job.queries().get(0);
        boolean flowing = false;
        while (!flowing && goesOn(job, stop, 50)) {
          flowing =
              read(totals).map(page -> page.entries().size()).orElse(0)
                  == OrderFeed.CATEGORIES.size();
        }
        System.err.println(
            "Orders are flowing through Kafka at "
                + broker.bootstrap()
                + "; each closed minute goes to the topic '"
                + REPORTS
                + "'.");
        System.err.println("The dashboard is at " + server.url() + "/");
        System.err.println("Query the live totals from another terminal, and stop with Ctrl-C:\n");
        System.out.println("curl " + server.url() + "/v1/state/totals/keys/books\n");
        while (goesOn(job, stop, 1_000)) {
          read(totals).map(Demo::line).ifPresent(System.out::println);
        }
      }
    }
  }

  /**
   * Pauses, and returns whether the demo goes on. A job that has failed throws when it is closed.
   */
  private static boolean goesOn(Job job, CountDownLatch stop, long pauseMillis)
      throws InterruptedException {
    return !stop.await(pauseMillis, TimeUnit.MILLISECONDS) && !ENDED.contains(job.status().phase());
  }

  /** Returns every category's windows after one batch, or nothing while the job is stopping. */
  private static Optional<Page<Object, Object>> read(StateQuery<Object, Object> totals) {
    try {
      return Optional.of(totals.getAll(OrderFeed.CATEGORIES));
    } catch (NotReadyException stopping) {
      return Optional.empty();
    }
  }

  /** Returns each category's totals in its newest window. */
  private static String line(Page<Object, Object> totals) {
    var line =
        new StringBuilder(String.format(Locale.ROOT, "batch %5d, this minute", totals.batch()));
    for (Keyed<Object, Object> category : totals.entries()) {
      if (category.value() instanceof List<?> windows
          && windows.get(windows.size() - 1) instanceof Windowed<?, ?> minute
          && minute.value() instanceof Sales.Totals sold) {
        line.append(
            String.format(
                Locale.ROOT,
                " | %s %,6d orders $%,7d",
                category.key(),
                sold.orders(),
                sold.cents() / 100));
      }
    }
    return line.toString();
  }
}
