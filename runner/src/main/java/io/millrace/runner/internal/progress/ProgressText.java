package io.millrace.runner.internal.progress;

import io.millrace.connector.Lag;
import io.millrace.job.JobMetrics;
import io.millrace.job.JobStatus;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;

/** Words the progress of one start. One thread at a time uses it. */
final class ProgressText {
  private static final int BAR_WIDTH = 16;

  private record Look(Duration at, long read, long unread) {}

  private Optional<Look> first = Optional.empty();

  /** Returns the line for a status, or nothing once the job has caught up or ended. */
  Optional<String> at(Duration elapsed, JobStatus status) {
    if (status.restoring().isPresent()) {
      return Optional.of(restoring(status.restoring().get()));
    } else if (status.phase() == JobStatus.Phase.RUNNING && status.metrics().catchingUp()) {
      return Optional.of(catchingUp(elapsed, status.metrics()));
    }
    return Optional.empty();
  }

  private static String restoring(JobStatus.Restoring restore) {
    return restore.replayed() == 0
        ? "Restoring the snapshot..."
        : format(
            "Restoring %s %,d of %,d batches",
            bar(restore.replayed(), restore.batches()), restore.replayed(), restore.batches());
  }

  private String catchingUp(Duration elapsed, JobMetrics metrics) {
    // Records and bytes do not add up, so records are preferred where there are both.
    long records = unread(metrics, Lag.Unit.RECORDS);
    long unread = records > 0 ? records : unread(metrics, Lag.Unit.BYTES);
    var now = new Look(elapsed, read(metrics), unread);
    // The lag grows for as long as the sources are still finding their ends.
    Look start = first.filter(look -> look.unread >= unread).orElse(now);
    first = Optional.of(start);

    var line = new StringBuilder("Catching up ");
    if (unread > 0) {
      line.append(
              records > 0
                  ? bar(now.read, now.read + unread)
                  : bar(start.unread - unread, start.unread))
          .append(' ');
    }
    line.append(format("%,d records", now.read));
    double seconds = now.at.minus(start.at).toMillis() / 1e3;
    if (seconds > 0) {
      line.append(format(", %,.0f/s", (now.read - start.read) / seconds));
    }
    if (unread > 0 && unread < start.unread) {
      line.append(", " + roughly(unread * seconds / (start.unread - unread)) + " left");
    }
    return line.toString();
  }

  private static long read(JobMetrics metrics) {
    return metrics.stages().stream()
        .filter(stage -> stage.kind() == JobMetrics.Stage.Kind.SOURCE)
        .mapToLong(JobMetrics.Stage::rows)
        .sum();
  }

  private static long unread(JobMetrics metrics, Lag.Unit unit) {
    return metrics.lag().stream()
        .filter(lag -> lag.unit() == unit)
        .mapToLong(JobMetrics.PartitionLag::amount)
        .sum();
  }

  private static String bar(long done, long all) {
    double share = (double) done / all;
    int filled = (int) (share * BAR_WIDTH);
    return "["
        + "#".repeat(filled)
        + "-".repeat(BAR_WIDTH - filled)
        + "] "
        + (int) (share * 100)
        + "%";
  }

  private static String roughly(double seconds) {
    if (seconds < 100) {
      return format("%.0f s", Math.ceil(seconds));
    }
    return seconds < 6_000 ? format("%.0f min", seconds / 60) : format("%.1f h", seconds / 3_600);
  }

  @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are not a dependency.
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
