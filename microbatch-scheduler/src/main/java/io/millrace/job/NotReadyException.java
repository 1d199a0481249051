package io.millrace.job;

import io.millrace.MillraceException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A query came while its state was being restored, or after the job ended. The message says which.
 */
public final class NotReadyException extends MillraceException {
  private static final long serialVersionUID = 1;

  private final @Nullable Long rebuiltTo;

  public NotReadyException(String message) {
    super(message);
    rebuiltTo = null;
  }

  /** Makes the refusal of a running job that is rebuilding a partition. */
  public NotReadyException(String message, long rebuiltTo) {
    super(message);
    this.rebuiltTo = rebuiltTo;
  }

  /**
   * If a running job is rebuilding a partition, returns the batch that this has reached, which is 0
   * until it has loaded its snapshot. For a restore of the whole job see {@link
   * JobStatus#restoring}.
   */
  public Optional<Long> rebuiltTo() {
    return Optional.ofNullable(rebuiltTo);
  }
}
