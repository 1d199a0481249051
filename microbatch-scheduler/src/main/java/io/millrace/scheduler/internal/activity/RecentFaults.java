package io.millrace.scheduler.internal.activity;

import io.millrace.job.JobMetrics.Fault;
import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The last few faults, newest first. Any thread may use it. */
public final class RecentFaults {
  private static final int KEPT = 20;
  private static final int KEPT_PER_PART = 5;
  private static final int MESSAGE_CHARACTERS = 1_000;

  private volatile List<Fault> faults = List.of();

  /** A fault that repeats is counted, and no one part can push out the faults of all others. */
  public synchronized void add(Instant at, String part, String message) {
    String text =
        message.codePointCount(0, message.length()) <= MESSAGE_CHARACTERS
            ? message
            : message.substring(0, message.offsetByCodePoints(0, MESSAGE_CHARACTERS)) + "…";
    Predicate<Fault> same = fault -> fault.part().equals(part) && fault.message().equals(text);
    long before = faults.stream().filter(same).mapToLong(Fault::count).sum();
    List<Fault> others = faults.stream().filter(same.negate()).toList();
    List<Fault> surplus =
        others.stream().filter(fault -> fault.part().equals(part)).skip(KEPT_PER_PART - 1).toList();
    faults =
        Stream.concat(
                Stream.of(new Fault(at, part, text, before + 1)),
                others.stream().filter(fault -> !surplus.contains(fault)))
            .limit(KEPT)
            .toList();
  }

  public List<Fault> list() {
    return faults;
  }
}
