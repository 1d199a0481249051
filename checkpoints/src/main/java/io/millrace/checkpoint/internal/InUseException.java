package io.millrace.checkpoint.internal;

import io.millrace.MillraceException;
import java.nio.file.Path;

/** The checkpoint has an owner that is alive. */
final class InUseException extends MillraceException {
  private static final long serialVersionUID = 1;

  InUseException(Path directory, String owner) {
    super(
        "The checkpoint "
            + directory
            + " is in use by "
            + (owner.isEmpty() ? "another process" : owner)
            + ". Stop that job first, or use another directory.");
  }

  /** Returns how this process names itself to those that it keeps out. */
  static String thisProcess() {
    return "process "
        + ProcessHandle.current().pid()
        + " of user "
        + System.getProperty("user.name");
  }
}
