package io.millrace.runner.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A path and its query, in which any text stays one segment or one value. It is immutable. */
public final class Target {
  private final String path;
  private final String query;

  private Target(String path, String query) {
    this.path = path;
    this.query = query;
  }

  /** Returns a path under {@code /v1}. */
  public static Target of(String... segments) {
    var path = new StringBuilder("/v1");
    for (String segment : segments) {
      path.append('/').append(encode(segment));
    }
    return new Target(path.toString(), "");
  }

  /** Adds a parameter, unless its value is null. */
  public Target with(String name, @Nullable Object value) {
    return value == null
        ? this
        : new Target(
            path, query + (query.isEmpty() ? '?' : '&') + name + '=' + encode(value.toString()));
  }

  public Target withEach(String name, List<String> values) {
    Target target = this;
    for (String value : values) {
      target = target.with(name, value);
    }
    return target;
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20").replace(".", "%2E");
  }

  @Override
  public String toString() {
    return path + query;
  }
}
