package io.millrace.runner.internal.http;

/** Answers the requests for one route. */
@FunctionalInterface
public interface Endpoint {
  /** Answers, at once or later from any thread. It may block. */
  void answer(Exchange exchange);
}
