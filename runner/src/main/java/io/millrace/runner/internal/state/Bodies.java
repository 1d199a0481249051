package io.millrace.runner.internal.state;

import io.millrace.Keyed;
import io.millrace.job.Changes;
import io.millrace.job.Page;
import io.millrace.job.StateQuery;
import io.millrace.stream.Windowed;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The JSON that queries answer with, which is a contract with outside programs. */
final class Bodies {
  record States(long batch, List<Summary> states) {}

  record Summary(String name, String keyType, Optional<String> window) {}

  record Found(long batch, Optional<Instant> watermark, Object key, Object value) {}

  record Absent(String error, long batch, Optional<Instant> watermark, Object key) {}

  record Window(Instant start, Instant end, Object value) {}

  record Opened(long batch) {}

  record Ended(String error) {}

  record Invalid(String error, String parameter) {}

  record UnknownState(String error, List<String> states) {}

  record TimedOut(String error, long batch) {}

  private Bodies() {}

  static Summary summary(StateQuery<?, ?> state) {
    return new Summary(state.name(), KeyText.nameOf(state.keyType()), state.window());
  }

  static Page<Object, Object> page(StateQuery<?, ?> state, Page<Object, Object> page) {
    return new Page<>(page.batch(), page.watermark(), entries(state, page.entries()), page.next());
  }

  static Changes<Object, Object> changes(StateQuery<?, ?> state, Changes<Object, Object> changes) {
    return new Changes<>(
        changes.batch(), changes.watermark(), entries(state, changes.entries()), changes.removed());
  }

  private static List<Keyed<Object, Object>> entries(
      StateQuery<?, ?> state, List<Keyed<Object, Object>> entries) {
    return entries.stream()
        .map(entry -> new Keyed<>(entry.key(), value(state, entry.value())))
        .toList();
  }

  /** Windows do not repeat their key. */
  static Object value(StateQuery<?, ?> state, Object value) {
    return state.window().isEmpty()
        ? value
        : ((List<?>) value)
            .stream()
                .map(each -> (Windowed<?, ?>) each)
                .map(each -> new Window(each.start(), each.end(), each.value()))
                .toList();
  }
}
