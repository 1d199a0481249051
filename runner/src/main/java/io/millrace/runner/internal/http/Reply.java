package io.millrace.runner.internal.http;

import io.millrace.bytes.ByteWriter;
import io.millrace.format.Json;
import java.nio.ByteBuffer;

/** A status code, and a body that is written as JSON. */
public record Reply(int status, Object body) {
  record Problem(String error) {}

  public static Reply ok(Object body) {
    return new Reply(200, body);
  }

  public static Reply error(int status, String message) {
    return new Reply(status, new Problem(message));
  }

  ByteBuffer json() {
    var out = new ByteWriter();
    Json.format().encoder().encode(body, out);
    out.write('\n');
    return ByteBuffer.wrap(out.array(), 0, out.size());
  }
}
