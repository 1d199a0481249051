package io.millrace.runner.internal.state;

import static java.util.Objects.requireNonNull;

import io.millrace.runner.internal.http.Permission;
import io.millrace.runner.internal.http.Route;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/** Serves the description of every route. A test holds it true to the server. */
public final class OpenApi {
  private OpenApi() {}

  public static Route route() {
    return new Route(
        "GET",
        "/v1/openapi.json",
        Permission.READ,
        exchange -> exchange.send(200, "application/json", ByteBuffer.wrap(read())));
  }

  private static byte[] read() {
    try (InputStream in = requireNonNull(OpenApi.class.getResourceAsStream("openapi.json"))) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
