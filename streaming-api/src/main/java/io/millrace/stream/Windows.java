package io.millrace.stream;

import io.millrace.internal.CallSite;
import io.millrace.stream.internal.Spans;
import io.millrace.stream.internal.Windowing;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;

/**
 * A way to cut time into windows. Each includes its start and excludes its end. It is immutable.
 */
public final class Windows {
  final Windowing windowing;

  private Windows(Windowing windowing) {
    this.windowing = windowing;
  }

  /** Returns back-to-back windows of one size, one of which starts at 1970-01-01T00:00Z. */
  public static Windows tumbling(Duration size) {
    return new Windows(
        new Windowing.Tumbling(Spans.millis(size, 1, "window size", CallSite.ofCaller())));
  }

  /**
   * Returns overlapping windows, one of which starts every {@code slide}. An element is folded
   * once, however many hold it.
   */
  public static Windows sliding(Duration size, Duration slide) {
    String site = CallSite.ofCaller();
    long slideMillis = Spans.millis(slide, 1, "slide", site);
    long sizeMillis = Spans.millis(size, slideMillis, "window size", site);
    return new Windows(
        sizeMillis == slideMillis
            ? new Windowing.Tumbling(sizeMillis)
            : Windowing.Sliding.of(sizeMillis, slideMillis));
  }

  /**
   * Returns each key's bursts of elements. A session ends one gap after its last; an element at
   * that very time starts another.
   */
  public static Windows sessions(Duration gap) {
    return new Windows(new Windowing.Sessions(Spans.millis(gap, 1, "gap", CallSite.ofCaller())));
  }

  /** Returns the days of a time zone, from midnight to midnight, however many hours they have. */
  public static Windows days(ZoneId zone) {
    return new Windows(new Windowing.Calendar(ChronoUnit.DAYS, zone, DayOfWeek.MONDAY));
  }

  /** Is {@link #days} for the weeks that start on a given day. */
  public static Windows weeks(ZoneId zone, DayOfWeek firstDay) {
    return new Windows(new Windowing.Calendar(ChronoUnit.WEEKS, zone, firstDay));
  }

  /** Is {@link #days} for the months of the calendar. */
  public static Windows months(ZoneId zone) {
    return new Windows(new Windowing.Calendar(ChronoUnit.MONTHS, zone, DayOfWeek.MONDAY));
  }
}
