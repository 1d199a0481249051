package io.millrace.job;

import io.millrace.MillraceException;

/** A query was not answered. The job is none the worse for it. */
public final class QueryException extends MillraceException {
  private static final long serialVersionUID = 1;

  /** Why there is no answer. */
  public enum Kind {
    /** An argument is out of range, or does not fit the state. */
    INVALID,
    /** What it was to wait for was not committed in time, or it took too long to read. */
    TIMED_OUT,
    /** The answer would be too large. */
    TOO_LARGE,
    /** Too many scans or feeds are running. It can be asked again shortly. */
    BUSY,
    /** A feed has missed changes, and is closed. */
    DROPPED
  }

  private final Kind kind;

  public QueryException(Kind kind, String message) {
    super(message);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
