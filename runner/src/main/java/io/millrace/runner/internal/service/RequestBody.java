package io.millrace.runner.internal.service;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.runner.internal.http.Reply;
import io.millrace.source.ingest.Publisher;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;

/**
 * Gathers a request's body as it arrives, without holding a thread, so that slow senders cannot
 * keep queries and health checks waiting.
 */
final class RequestBody implements Runnable {
  private final Request request;
  private final Semaphore memory;
  private final Function<ByteWriter, CompletableFuture<Reply>> use;
  private final CompletableFuture<Reply> reply = new CompletableFuture<>();
  private ByteWriter bytes = new ByteWriter();
  private long received;
  private boolean crowdedOut;

  private RequestBody(
      Request request, Semaphore memory, Function<ByteWriter, CompletableFuture<Reply>> use) {
    this.request = request;
    this.memory = memory;
    this.use = use;
  }

  /**
   * Answers a request with what {@code use} makes of its whole body.
   *
   * @param memory a permit for each byte that all bodies together may still take
   */
  static CompletableFuture<Reply> read(
      Request request, Semaphore memory, Function<ByteWriter, CompletableFuture<Reply>> use) {
    if (request.getLength() > Publisher.MAX_BYTES) {
      return CompletableFuture.completedFuture(tooLarge());
    }
    var body = new RequestBody(request, memory, use);
    body.run();
    return body.reply;
  }

  @Override
  public void run() {
    for (Content.Chunk chunk; (chunk = request.read()) != null; ) {
      if (Content.Chunk.isFailure(chunk)) {
        refuse(
            Reply.error(
                400, "The body was cut short: " + MillraceException.reason(chunk.getFailure())));
        return;
      }
      boolean last = chunk.isLast();
      keep(chunk.getByteBuffer());
      chunk.release();
      if (received > Publisher.MAX_BYTES) {
        refuse(tooLarge());
        return;
      } else if (last) {
        finish();
        return;
      }
    }
    request.demand(this);
  }

  /** A body without room is still read to its end, or its sender might never see the answer. */
  private void keep(ByteBuffer piece) {
    received += piece.remaining();
    crowdedOut = crowdedOut || !memory.tryAcquire(piece.remaining());
    if (crowdedOut) {
      letGo();
    } else {
      var copy = new byte[piece.remaining()];
      piece.get(copy);
      bytes.write(copy);
    }
  }

  private void finish() {
    if (crowdedOut) {
      refuse(
          Reply.error(429, "Too many requests are being received. Send this one again shortly."));
      return;
    }
    try {
      var unused = use.apply(bytes).thenAccept(reply::complete);
    } finally {
      letGo();
    }
  }

  private void refuse(Reply refusal) {
    letGo();
    reply.complete(refusal);
  }

  private void letGo() {
    memory.release(bytes.size());
    bytes = new ByteWriter();
  }

  private static Reply tooLarge() {
    return Reply.error(
        413,
        "The body passes the limit of "
            + (Publisher.MAX_BYTES >> 20)
            + " MiB. Send it in smaller requests.");
  }
}
