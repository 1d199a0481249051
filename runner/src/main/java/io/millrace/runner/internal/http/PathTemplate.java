package io.millrace.runner.internal.http;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A route's path, split once so that a request is matched in place. */
final class PathTemplate {
  private static final String REST = "...}";

  /** Text that must be there, or the name of a parameter. */
  private record Segment(String text, boolean isParameter) {
    static Segment of(String written) {
      int end = written.length() - (written.endsWith(REST) ? REST : "}").length();
      return written.startsWith("{")
          ? new Segment(written.substring(1, end), true)
          : new Segment(written, false);
    }
  }

  private final List<Segment> segments;
  private final boolean takesRest;

  PathTemplate(String template) {
    segments = Stream.of(template.split("/", -1)).map(Segment::of).toList();
    takesRest = template.endsWith(REST);
  }

  /** Returns the parameters, if a path that is still percent-encoded fits. */
  Optional<Map<String, String>> match(String path) {
    var parameters = new HashMap<String, String>(4);
    int start = 0;
    for (int i = 0; i < segments.size(); i++) {
      Segment segment = segments.get(i);
      boolean last = i == segments.size() - 1;
      boolean rest = last && takesRest;
      int slash = rest ? -1 : path.indexOf('/', start);
      int end = slash < 0 ? path.length() : slash;
      boolean fits =
          segment.isParameter
              ? rest || end > start
              : end - start == segment.text.length() && path.startsWith(segment.text, start);
      if (!fits || last != (slash < 0)) {
        return Optional.empty();
      } else if (segment.isParameter) {
        parameters.put(segment.text, path.substring(start, end));
      }
      start = end + 1;
    }
    return Optional.of(parameters);
  }
}
