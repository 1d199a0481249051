package io.millrace.runner.internal.http;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * A request and its answer. An endpoint either calls {@code send} once, or writes to the response
 * itself and then completes the callback.
 *
 * @param granted what the caller may do, which can be more than the route needs
 */
public record Exchange(
    Request request,
    Response response,
    Callback callback,
    Map<String, String> parameters,
    Permission granted) {
  private static final int LARGE_BYTES = 64 << 10;
  private static final int MOST_UNSENT_BYTES = 64 << 20;

  /** An answer stays on the job's heap until its client has read it, however slowly. */
  private static final Semaphore UNSENT = new Semaphore(MOST_UNSENT_BYTES);

  /** Returns a parameter of the route's path, still percent-encoded. */
  public String parameter(String name) {
    return requireNonNull(parameters.get(name), name);
  }

  /** Returns what follows the question mark, still percent-encoded. */
  public String query() {
    return requireNonNullElse(request.getHttpURI().getQuery(), "");
  }

  Exchange with(Map<String, String> matched) {
    return new Exchange(request, response, callback, matched, granted);
  }

  public void send(Reply reply) {
    send(reply.status(), "application/json", reply.json());
  }

  public void send(int status, String contentType, ByteBuffer body) {
    int held = body.remaining() < LARGE_BYTES ? 0 : Math.min(body.remaining(), MOST_UNSENT_BYTES);
    if (!UNSENT.tryAcquire(held)) {
      send(Reply.error(429, "Too many large answers wait for their clients. Try again shortly."));
      return;
    }
    response.setStatus(status);
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, contentType);
    if (status == 429 || status == 503) {
      response.getHeaders().put(HttpHeader.RETRY_AFTER, "1");
    } else if (status == 401) {
      response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, "Bearer");
    }
    response.write(true, body, Callback.from(() -> UNSENT.release(held), callback));
  }
}
