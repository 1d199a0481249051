package io.millrace;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/**
 * A failure that the user can act on. Its message says what went wrong, where, and the way out, so
 * it is shown without a stack trace. An argument that is out of range gives one too.
 */
public class MillraceException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public MillraceException(String message) {
    super(message);
  }

  public MillraceException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  /**
   * Returns a failure whose message is {@code what}, followed by the reason the cause gives. It is
   * a {@link PassingException} if the cause is one, or is a failure of input or output.
   */
  public static MillraceException because(String what, Throwable cause) {
    return PassingException.isPassing(cause)
        ? new PassingException(what, cause)
        : new MillraceException(what + ": " + reason(cause), cause);
  }

  /** Returns what a failure says of itself, naming its class only where that helps. */
  public static String reason(Throwable cause) {
    String message = cause.getMessage();
    if (cause instanceof UncheckedIOException wrapper && wrapper.getCause() != null) {
      return reason(wrapper.getCause());
    } else if (cause instanceof NoSuchFileException) {
      return message + " does not exist";
    } else if (cause instanceof AccessDeniedException) {
      return "no permission for " + message;
    } else if (cause instanceof FileAlreadyExistsException) {
      return "a file is in the way at " + message;
    } else if (message == null) {
      return cause.getClass().getSimpleName();
    }
    boolean selfExplaining = cause instanceof MillraceException || cause instanceof IOException;
    return selfExplaining ? message : cause.getClass().getSimpleName() + ": " + message;
  }
}
