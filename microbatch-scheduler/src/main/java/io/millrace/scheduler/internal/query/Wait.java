package io.millrace.scheduler.internal.query;

import io.millrace.io.Range;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.stream.internal.Plan;
import java.time.Duration;
import java.util.Set;
import java.util.function.Predicate;

/** Something that must be committed before a query is answered. */
record Wait(String what, Predicate<Progress> isMet, Duration timeout) {
  /** The name that an ingest source gives its only partition. */
  private static final String JOURNAL = "journal";

  static Wait forBatch(long batch, Duration timeout) {
    return new Wait("Batch " + batch, progress -> progress.batch() >= batch, timeout);
  }

  static Wait forIngest(Plan plan, Progress now, String source, long position, Duration timeout) {
    Set<String> partitions = now.source(source).lastRead().keySet();
    if (!plan.sourceNames().contains(source)) {
      throw KeyEncoding.invalid(
          "There is no source '"
              + source
              + "'. There are: "
              + String.join(", ", plan.sourceNames())
              + ".");
    } else if (!partitions.isEmpty() && !partitions.contains(JOURNAL)) {
      throw KeyEncoding.invalid("The source '" + source + "' is not an ingest source.");
    }
    return new Wait(
        "Position " + position + " of source '" + source + "'",
        progress -> positionOf(source, progress) >= position,
        timeout);
  }

  private static long positionOf(String source, Progress progress) {
    Range journal = progress.source(source).lastRead().get(JOURNAL);
    return journal == null ? 0 : journal.to();
  }
}
