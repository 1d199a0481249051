package io.millrace.job;

import io.millrace.connector.Position;

/**
 * A replay on purpose: it moves one source of a stopped job. The checkpoint takes a new identity,
 * so every sink writes the new output in addition to what it has. It is immutable.
 */
public final class Rewind {
  private final String source;
  private final Position position;
  private final boolean keepsState;

  private Rewind(String source, Position position, boolean keepsState) {
    this.source = source;
    this.position = position;
    this.keepsState = keepsState;
  }

  /** Returns a rewind after which the source's watermark and the states it feeds start afresh. */
  public static Rewind of(String source, Position position) {
    return new Rewind(source, position, false);
  }

  /**
   * Keeps the states and the watermark, so records that are read again count again, or are late.
   */
  public Rewind keepingState() {
    return new Rewind(source, position, true);
  }

  public String source() {
    return source;
  }

  public Position position() {
    return position;
  }

  public boolean keepsState() {
    return keepsState;
  }
}
