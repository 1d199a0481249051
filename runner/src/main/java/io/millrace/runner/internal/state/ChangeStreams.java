package io.millrace.runner.internal.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.task.Threads;
import io.millrace.format.Json;
import io.millrace.job.ChangeFeed;
import io.millrace.job.StateQuery;
import io.millrace.runner.internal.http.Exchange;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends feeds of changes as server-sent events. Each has a thread that does its reading and waits
 * for its client, so a slow client holds up nothing else. The job bounds how many there are.
 */
final class ChangeStreams implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ChangeStreams.class);

  /** Only a write shows that a client has gone. */
  private static final Duration HEARTBEAT = Duration.ofSeconds(1);

  /** Batches within this time share an event, in which a busy key appears once. */
  private static final long PAUSE_MILLIS = 50;

  private final ThreadFactory threads = Threads.named("millrace-changes");
  private final CountDownLatch closed = new CountDownLatch(1);

  void start(StateQuery<Object, Object> state, Exchange exchange) {
    if (exchange.request().getMethod().equals("HEAD")) {
      exchange.send(200, "text/event-stream", ByteBuffer.allocate(0));
      return;
    }
    ChangeFeed<Object, Object> feed = state.changes();
    exchange.response().getHeaders().put(HttpHeader.CONTENT_TYPE, "text/event-stream");
    threads.newThread(() -> run(state, feed, exchange)).start();
  }

  private void run(StateQuery<?, ?> state, ChangeFeed<Object, Object> feed, Exchange exchange) {
    try (feed) {
      write(exchange, event("event: open", new Bodies.Opened(feed.batch())));
      write(exchange, event("event: end", new Bodies.Ended(follow(state, feed, exchange))));
      exchange.callback().succeeded();
    } catch (ExecutionException | InterruptedException e) {
      LOG.debug("A stream of changes lost its client.", e);
      exchange.callback().failed(new EofException(e));
    } catch (RuntimeException e) {
      LOG.warn("A stream of changes failed.", e);
      exchange.callback().failed(e);
    }
  }

  /** Returns why there are no more changes. */
  private String follow(StateQuery<?, ?> state, ChangeFeed<Object, Object> feed, Exchange exchange)
      throws ExecutionException, InterruptedException {
    try {
      do {
        write(
            exchange,
            feed.poll(HEARTBEAT)
                .map(
                    changes ->
                        event(
                            "event: changes\nid: " + changes.batch(),
                            Bodies.changes(state, changes)))
                .orElseGet(() -> UTF_8.encode(": \n\n")));
      } while (!closed.await(PAUSE_MILLIS, TimeUnit.MILLISECONDS));
      return "The job has ended.";
    } catch (MillraceException e) {
      return MillraceException.reason(e);
    }
  }

  /** JSON escapes line breaks, so no key or value can end the line that it is in. */
  private static ByteBuffer event(String fields, Object data) {
    var out = new ByteWriter();
    out.writeText(fields + "\ndata: ");
    Json.format().encoder().encode(data, out);
    out.writeText("\n\n");
    return ByteBuffer.wrap(out.array(), 0, out.size());
  }

  /** The server's idle timeout fails a write to a client that has stopped reading. */
  private static void write(Exchange exchange, ByteBuffer bytes)
      throws ExecutionException, InterruptedException {
    var written = new Callback.Completable();
    exchange.response().write(false, bytes, written);
    written.get();
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
