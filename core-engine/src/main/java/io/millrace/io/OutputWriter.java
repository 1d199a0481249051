package io.millrace.io;

import io.millrace.bytes.ByteReader;

/**
 * Writes one partition, all or nothing. One thread at a time uses it. It takes any number of blocks
 * and at most one commit, and is then closed.
 */
public interface OutputWriter extends AutoCloseable {
  /** Takes whole records as the output's encoder wrote them. They stay invisible for now. */
  void write(ByteReader block);

  /** Makes all that was written durable and visible. */
  void commit();

  /** Discards whatever is not committed. */
  @Override
  void close();
}
