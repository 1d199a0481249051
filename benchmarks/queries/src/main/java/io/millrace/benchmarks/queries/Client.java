package io.millrace.benchmarks.queries;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.job.StateQuery;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The kinds of load. Each returns how long its requests took, and throws on a wrong answer. */
record Client(String url) {
  static final int LOOKUPS_PER_SECOND = 2_000;
  private static final int CONNECTIONS = 8;
  private static final Pattern NEXT = Pattern.compile("\"next\":\"([\\w-]+)\"");

  Samples idle(Duration length) {
    new CompletableFuture<Boolean>()
        .completeOnTimeout(true, length.toMillis(), TimeUnit.MILLISECONDS)
        .join();
    return new Samples();
  }

  /** A request is timed from when it was due, so one that waits behind a slow one counts so. */
  Samples lookUp(Duration length) {
    var times = new Samples();
    var pace = new Pace(LOOKUPS_PER_SECOND);
    long end = System.nanoTime() + length.toNanos();
    Runnable connection =
        () -> {
          for (long due = pace.awaitTurn(); due - end < 0; due = pace.awaitTurn()) {
            String key = BusyJob.account(ThreadLocalRandom.current().nextInt(BusyJob.KEYS));
            require(get("/keys/" + key).contains('"' + key + '"'), "another key came back");
            times.add(System.nanoTime() - due);
          }
        };
    IntStream.range(0, CONNECTIONS)
        .mapToObj(
            unused -> CompletableFuture.runAsync(connection, work -> new Thread(work).start()))
        .toList()
        .forEach(CompletableFuture::join);
    return times;
  }

  Samples scan() {
    var times = new Samples();
    long keys = 0;
    for (String cursor = ""; cursor != null; ) {
      String page = timed(times, "?limit=" + StateQuery.MAX_PAGE + cursor);
      keys += keysIn(page);
      Matcher next = NEXT.matcher(page).region(page.lastIndexOf(']'), page.length());
      cursor = next.find() ? "&cursor=" + next.group(1) : null;
    }
    require(keys == BusyJob.KEYS, "the scan found " + keys + " keys");
    return times;
  }

  Samples top(int repeats) {
    var times = new Samples();
    for (int i = 0; i < repeats; i++) {
      require(keysIn(timed(times, "/top?by=cents")) == 10, "the top ten are not ten");
    }
    return times;
  }

  private static int keysIn(String page) {
    int keys = 0;
    for (int at = page.indexOf("\"key\""); at >= 0; at = page.indexOf("\"key\"", at + 1)) {
      keys++;
    }
    return keys;
  }

  private String timed(Samples times, String path) {
    long started = System.nanoTime();
    String body = get(path);
    times.add(System.nanoTime() - started);
    return body;
  }

  /** Any status but 200 throws. The connection is kept for the next request. */
  private String get(String path) {
    try (InputStream in = URI.create(url + path).toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void require(boolean right, String otherwise) {
    if (!right) {
      throw new IllegalStateException("Wrong answer: " + otherwise + ".");
    }
  }
}
